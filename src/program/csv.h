#pragma once

#include <stdio.h>

/* Writes a cell of text, quoted as needed. Text that a spreadsheet would run as a formula gets a
 * leading apostrophe. */
void write_csv_text(FILE *stream, const char *text);
