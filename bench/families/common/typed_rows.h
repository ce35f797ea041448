/* A problem's rows in another type than float32. */
#pragma once

#include "families/common/inputs.h"

/* Makes the input a copy of the rows in the shape's type. The rows become the values that the copy
 * holds, so that the naive checks need to know no type. */
void give_rows_their_type(problem *problem);
