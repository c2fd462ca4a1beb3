"""The frame round the pages: header, menus, files, exports and help."""
