"""Tables in files: workbooks, CSV and JSON, as people really save them."""
