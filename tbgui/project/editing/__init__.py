"""Editing the model of a project: all that the Model page does, without Qt."""
