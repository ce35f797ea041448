#include "values.h"

#include "generic/widening.h"

void INSTALL(widening)(widening_kernels *kernels) {
    kernels->widen = widen;
    kernels->add_squares = add_squares;
}
