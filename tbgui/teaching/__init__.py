"""Lessons: their file, a student's work on one, the answers, and the glossary."""
