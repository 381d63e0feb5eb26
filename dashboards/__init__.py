"""Shows results: in words (`text`), in `charts`, in HTML reports and in the web `app`.

Nothing here works out a measure, a time or a lateness. Those come from the packages below.
"""
