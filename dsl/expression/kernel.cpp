#include "dsl/expression/kernel.hpp"

#include <fmt/format.h>
#include <muParserBase.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>

#include "dsl/expression/vector_math.hpp"

namespace bmoll::dsl {
namespace {

using Count = Kernel::Count;

bool is_infix(const Function& function) { return function.role <= Role::divide; }

void apply_unary(const Function& function, Count count, const double* a, double* out) {
  if (function.many != nullptr && count > 2) return function.many(count, a, out);
  std::transform(a, a + count, out, function.unary);
}

void apply_binary(const Function& function, Count count, const double* a, const double* b,
                  double* out) {
  switch (function.role) {
    case Role::add:
      return vector_math::add(count, a, b, out);
    case Role::subtract:
      return vector_math::subtract(count, a, b, out);
    case Role::multiply:
      return vector_math::multiply(count, a, b, out);
    case Role::divide:
      return vector_math::divide(count, a, b, out);
    default:
      std::transform(a, a + count, b, out, function.binary);
  }
}

double call_unary(void* function, double a) { return static_cast<Function*>(function)->unary(a); }
double call_binary(void* function, double a, double b) {
  return static_cast<Function*>(function)->binary(a, b);
}

}  // namespace

Kernel::Kernel(std::vector<Step> steps) : steps_(std::move(steps)) {
  Count height = 0;
  for (const Step& step : steps_) {
    if (step.function == nullptr) {
      depth_ = std::max(depth_, ++height);
    } else if (step.function->binary != nullptr) {
      --height;
    }
  }
  if (depth_ > static_cast<Count>(max_inputs)) throw std::logic_error("a kernel is too deep");
}

void Kernel::run(Count count, const double* const* inputs, double* out, double* stack) const {
  std::array<const double*, max_inputs> held;
  Count top = -1;
  for (const Step& step : steps_) {
    if (step.function == nullptr) {
      held[++top] = inputs[step.input];
      continue;
    }
    const bool binary = step.function->binary != nullptr;
    if (binary) --top;
    double* result = &step == &steps_.back() ? out : stack + top * block;
    if (binary) {
      apply_binary(*step.function, count, held[top], held[top + 1], result);
    } else {
      apply_unary(*step.function, count, held[top], result);
    }
    held[top] = result;
  }
  if (steps_.size() == 1) std::copy_n(inputs[steps_[0].input], count, out);
}

// Kernels hold no numerals and none of the user's names, which keeps them clear of muParser's
// process-wide separators and of its limits on names.
std::string kernel_input(std::size_t input) { return fmt::format("u{}", input); }

std::string kernel_call(const Function& function, std::string_view a, std::string_view b) {
  const bool infix = is_infix(function);
  std::string text = infix ? "" : fmt::format("f{}", &function - functions().data());
  text.append("(").append(a);
  if (function.binary != nullptr) text.append(infix ? function.spelling : ",").append(b);
  return text.append(")");
}

/// A bare muParser that learns only the names that kernels use.
class KernelParser::Parser final : public mu::ParserBase {
 public:
  Parser() {
    InitCharSets();
    // The optimizer distributes constants, which loses digits and moves the edges of domains.
    EnableOptimizer(false);
  }

  double evaluate(const std::string& text, std::span<const double> inputs) {
    std::copy(inputs.begin(), inputs.end(), inputs_.begin());
    define_names(text);
    try {
      SetExpr(text);
      return Eval();
    } catch (const mu::ParserError& error) {  // Not a std::exception.
      throw std::logic_error("muParser refused the kernel " + text + ": " + error.GetMsg());
    }
  }

  [[nodiscard]] std::vector<Kernel::Step> steps() const {
    std::vector<Kernel::Step> steps;
    for (const mu::SToken* token = GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
      steps.push_back(step_of(*token));
    }
    return steps;
  }

 private:
  void InitCharSets() override {
    DefineNameChars("fu0123456789");
    DefineOprtChars("+-*/");
    DefineInfixOprtChars("");
  }
  void InitFun() override {}
  void InitConst() override {}
  void InitOprt() override {}

  void define_names(const std::string& text) {
    for (std::size_t at = 0; (at = text.find_first_of("fu", at)) != std::string::npos; ++at) {
      std::size_t number = 0;
      const char* end = std::from_chars(&text[at + 1], text.data() + text.size(), number).ptr;
      const std::string name(&text[at], end);
      if (text[at] == 'u') {
        if (!GetVar().contains(name)) DefineVar(name, &inputs_.at(number));
      } else if (!GetFunDef().contains(name)) {
        define_function(name, functions()[number]);
      }
    }
  }

  void define_function(const std::string& name, const Function& function) {
    void* self = const_cast<Function*>(&function);
    if (function.binary != nullptr) {
      DefineFunUserData(name, call_binary, self, false);
    } else {
      DefineFunUserData(name, call_unary, self, false);
    }
  }

  [[nodiscard]] Kernel::Step step_of(const mu::SToken& token) const {
    switch (token.Cmd) {
      case mu::cmVAR:
        return {nullptr, static_cast<std::size_t>(token.Val.ptr - inputs_.data())};
      case mu::cmADD:
        return {find_function("+")};
      case mu::cmSUB:
        return {find_function("-")};
      case mu::cmMUL:
        return {find_function("*")};
      case mu::cmDIV:
        return {find_function("/")};
      case mu::cmFUNC:
        return {static_cast<const Function*>(token.Fun.cb._pUserData)};
      default:
        throw std::logic_error("this muParser makes bytecode that bmoll does not know");
    }
  }

  std::array<double, Kernel::max_inputs> inputs_{};
};

KernelParser::KernelParser() = default;
KernelParser::~KernelParser() = default;

KernelParser::Parser& KernelParser::parser() {
  if (!parser_) parser_ = std::make_unique<Parser>();
  return *parser_;
}

std::shared_ptr<const Kernel> KernelParser::parse(const std::string& text) {
  std::shared_ptr<const Kernel>& kernel = kernels_[text];
  if (!kernel) {
    parser().evaluate(text, {});  // The bytecode appears at the first evaluation.
    kernel = std::make_shared<const Kernel>(parser().steps());
  }
  return kernel;
}

std::shared_ptr<const Kernel> KernelParser::of(const Function& function) {
  return parse(kernel_call(function, kernel_input(0), kernel_input(1)));
}

double KernelParser::evaluate(const std::string& text, std::span<const double> inputs) {
  return parser().evaluate(text, inputs);
}

}  // namespace bmoll::dsl
