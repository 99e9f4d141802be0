#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "dsl/compile/algebra.hpp"
#include "dsl/compile/names.hpp"

namespace bmoll::dsl {

/// Turns bound expressions into nodes of a graph, lifting out indexing, sums and definitions.
/// A sum of a million terms becomes a few nodes of a million elements. Throws InputError.
class Expander {
 public:
  explicit Expander(Graph& graph) : graph_(graph), algebra_(graph) {}

  /// Refuses an expression whose sums are plainly too long, before any of them is expanded.
  void foresee(const Expression& expression, double count = 1, std::size_t loops = 0);
  /// One entry for each element of the domain.
  Form expand(const Expression& expression, const Domain& domain = {});
  Operand value(const Expression& expression, const Domain& domain = {});
  Nest nest(const Domain& outer, std::string_view index, const Expression& first,
            const Expression& last, const Span& span);

  Algebra& algebra() { return algebra_; }

 private:
  /// A use of a definition, kept so that the same use is expanded once.
  struct Use {
    const Symbol* definition;
    Domain arguments;
    Operand value;
  };

  double least_terms(const Expression& expression, double count, std::size_t loops);
  void spend(const Expression& expression, const Domain& domain);
  Operand expand_once(const Expression& expression, const Domain& domain);
  Form expand_operation(const Expression& expression, const Domain& domain);
  Operand expand_constant(const Expression& expression, const Domain& domain);
  std::string kernel_text(const Expression& expression, const Domain& domain,
                          std::vector<Operand>& inputs);
  Form expand_choice(const Expression& choice, const Domain& domain);
  Form expand_sum(const Expression& sum, const Domain& domain);
  static bool is_row_product(const Expression& product, const Domain& domain);
  Form expand_row_product(const Expression& product, const Domain& domain);
  Form expand_quad(const Expression& quad, const Domain& domain);
  Form expand_quad_termwise(const Expression& quad, const Matrix& matrix, const Domain& domain);
  Operand expand_name(const Expression& name, const Domain& domain);
  Operand expand_definition(const Symbol& definition, Domain arguments);
  Access subscript(const Expression& name, std::size_t which, const Domain& domain);
  std::shared_ptr<const Matrix> symmetric_part(const std::shared_ptr<const Matrix>& matrix);

  Graph& graph_;
  Algebra algebra_;
  std::unordered_multimap<std::size_t, Use> uses_;
  std::map<std::shared_ptr<const Matrix>, std::shared_ptr<const Matrix>> symmetric_parts_;
  Index elements_ = 0;
  Index operations_ = 0;
};

}  // namespace bmoll::dsl
