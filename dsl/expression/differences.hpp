#pragma once

#include "dsl/expression/kernel.hpp"

namespace bmoll::dsl {

/// At most Kernel::block places at which a kernel is to be differenced in its first input.
struct Places {
  Kernel::Count count = 0;
  const double* input = nullptr;
  const double* exponent = nullptr;  ///< The second input, if the kernel has one.
  const double* value = nullptr;     ///< The kernel's own value there.
};

/// First and second derivatives by finite differences. `stack` is as for Kernel::run.
void difference(const Kernel& kernel, const StepRule& rule, const Places& places, double* first,
                double* second, double* stack);

/// The relative error to expect of a first derivative.
double accuracy_of(Stencil stencil);

}  // namespace bmoll::dsl
