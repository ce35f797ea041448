"""Result folders as one HTML page and SVG files. `scripts/report` runs it."""
