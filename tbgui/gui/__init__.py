"""The window: its pages, shared widgets, jobs and undoable edits."""
