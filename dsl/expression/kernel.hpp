#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dsl/expression/functions.hpp"

namespace bmoll::dsl {

/// A small scalar formula as muParser's bytecode, to be run over a block of elements at once.
class Kernel {
 public:
  using Count = std::ptrdiff_t;
  static constexpr Count block = 256;
  static constexpr std::size_t max_inputs = 64;

  /// Pushes an input, or applies a function to the top of the stack.
  struct Step {
    const Function* function = nullptr;
    std::size_t input = 0;
  };
  explicit Kernel(std::vector<Step> steps);

  /// For at most `block` elements, with `stack_size()` numbers of scratch space.
  void run(Count count, const double* const* inputs, double* out, double* stack) const;
  [[nodiscard]] Count stack_size() const { return depth_ * block; }

 private:
  std::vector<Step> steps_;
  Count depth_ = 0;
};

/// The text of a kernel's input, counted from zero.
std::string kernel_input(std::size_t input);
/// The text that applies a function to one or two texts.
std::string kernel_call(const Function& function, std::string_view a, std::string_view b = {});

/// Parses each distinct kernel once. It holds a muParser, so it belongs to one thread.
class KernelParser {
 public:
  KernelParser();
  ~KernelParser();

  /// The text is made of kernel_input and kernel_call.
  std::shared_ptr<const Kernel> parse(const std::string& text);
  /// The kernel that applies the function to its inputs in order.
  std::shared_ptr<const Kernel> of(const Function& function);
  /// muParser's own result, to which Kernel::run is held.
  double evaluate(const std::string& text, std::span<const double> inputs);

 private:
  class Parser;
  Parser& parser();

  std::unique_ptr<Parser> parser_;
  std::map<std::string, std::shared_ptr<const Kernel>> kernels_;
};

}  // namespace bmoll::dsl
