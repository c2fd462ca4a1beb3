"""What to show, as plain values: described once for the screen, PDF, CSV and XLSX."""
