"""The web app that `shoptwin serve` runs.

`layout` has the page's controls, and `views` fills its places. The two modules of callbacks
connect them to the `use_cases`, which run as `background_tasks` and save `revisions`.
"""
