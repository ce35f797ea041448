#include "integers.h"

#include "generic/gaussian_8bit.h"

void INSTALL(gaussian_8bit)(gaussian_8bit_kernels *kernels) {
    kernels->project = project;
    kernels->fill = fill;
}
