#pragma once

#include <string_view>

#include "dsl/compile/names.hpp"

namespace bmoll::dsl {

bool is_built_in(std::string_view function);

/// Binds one expression; see Names::bind.
class Names::Binder {
 public:
  Binder(Names& names, Indices indices) : names_(names), indices_(std::move(indices)) {}

  void bind(Expression& expression);

 private:
  void bind_parts(Expression& expression);
  void bind_indices(Expression& expression);
  void bind_sum(Expression& sum);
  void bind_name(Expression& name);
  void bind_call(Expression& call);
  void bind_built_in(Expression& call);
  void bind_quad(Expression& call);
  const Symbol* find(const Expression& use);
  [[noreturn]] void refuse_unknown(const Expression& use) const;

  Names& names_;
  Indices indices_;
};

}  // namespace bmoll::dsl
