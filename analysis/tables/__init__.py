"""The one reader and the one writer of tables, as spreadsheets, people and devices save them."""
