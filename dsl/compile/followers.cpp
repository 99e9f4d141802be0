#include "dsl/compile/followers.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/problem/followers.hpp"
#include "core/support/error.hpp"
#include "dsl/compile/compiler.hpp"
#include "dsl/graph/slice.hpp"

namespace bmoll::dsl {
namespace {

std::vector<int> first_numbers(Index count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

Constraints some_of(const Constraints& all, const std::vector<int>& rows) {
  Constraints some;
  for (const int row : rows) some.equality.push_back(all.equality[row]);
  some.name = [name = all.name, rows](Index row) { return name(rows[row]); };
  return some;
}

class Splitter {
 public:
  Splitter(Scope& scope, const ModelSpec& spec, Levels& upper)
      : scope_(scope),
        spec_(spec),
        upper_(upper),
        whole_(upper.structure),
        duals_(scope.names().duals()) {
    Index count = 0;
    for (std::size_t kind = 0; kind < spec.followers.size(); ++kind)
      firsts_.push_back(std::exchange(count, count + scope.members(kind).count));
    shares_.resize(count);
    rows_.resize(count);
  }

  std::shared_ptr<const Problem> split() {
    Graph& graph = scope_.graph();
    std::vector<Term> roots;
    const auto add_root = [&](Form& form) {
      const Index count = form.size;
      roots.push_back(Term::product(count, {}, graph.collect(std::move(form))));
    };
    for (ExpandedObjective& objective : upper_.upper) add_root(objective.value);
    add_root(upper_.upper_constraints->values());
    add_root(upper_.coupling->values());
    coupling_ = roots.back().a;
    std::vector<int> of_y = owners(scope_.symbols(Symbol::Kind::lower_variable), Input::y);
    std::vector<int> of_duals = owners({duals_.begin(), duals_.end()}, Input::duals);
    const Ownership source(scope_.take_graph(), roots, std::move(of_y), std::move(of_duals));

    compile_leader(source, roots);
    for (std::size_t kind = 0; kind < spec_.followers.size(); ++kind) {
      for (Index member = 0; member < scope_.members(kind).count; ++member)
        add_follower(source, kind, member);
    }
    scope_.take_graph();
    scope_.check_unused_definitions();
    return join(std::move(followers_), std::move(whole_.lower.blocks), std::move(whole_.coupling));
  }

 private:
  /// How many entries of an array each member has, and where one member's begin.
  std::pair<Index, Index> part_of(const Symbol& array, Index member) {
    const Index count = array.shape.count() / scope_.members(array.follower).count;
    return {count, array.value.at.offset + member * count};
  }

  std::vector<int> owners(const std::vector<const Symbol*>& arrays, Input input) {
    std::vector<int> all(scope_.graph()[static_cast<int>(input)].size);
    for (const Symbol* array : arrays) {
      const auto [count, first] = part_of(*array, 0);
      for (Index k = 0; k < array->shape.count(); ++k)
        all[first + k] = static_cast<int>(firsts_[array->follower] + k / count);
    }
    return all;
  }

  void compile_leader(const Ownership& source, const std::vector<Term>& roots) {
    std::vector<std::vector<int>> elements;
    elements.reserve(roots.size());
    for (const Term& root : roots) elements.push_back(first_numbers(root.count));
    std::vector<int>& shared_rows = elements.back();
    std::erase_if(shared_rows, [&](int row) {
      const int owner = source.of(coupling_, row);
      if (owner >= 0) rows_[owner].push_back(row);
      return owner >= 0;
    });
    Graph& graph = scope_.graph();
    graph.resize(Input::x, whole_.upper.size());
    Slice slice(source, graph);
    for (std::size_t k = 0; k < roots.size(); ++k) {
      for (const int element : elements[k]) slice.need(roots[k].a, element);
    }
    const Index totals = slice.copy_for_leader(shares_);
    const auto copy = [&](std::size_t k) {
      return elements[k].empty()
                 ? Form()
                 : Form::of(std::ssize(elements[k]), slice.of(roots[k].a, elements[k]));
    };
    followers_.degree = 0;
    for (std::size_t k = 0; k < upper_.upper.size(); ++k) {
      upper_.upper[k].value = copy(k);
      followers_.degree =
          std::max(followers_.degree, graph.dependence(upper_.upper[k].value).y_degree);
    }
    upper_.upper_constraints->values() = copy(roots.size() - 2);
    upper_.coupling->values() = copy(roots.size() - 1);
    followers_.coupling_degree = graph.dependence(upper_.coupling->values()).y_degree;
    followers_.rows.assign(shared_rows.begin(), shared_rows.end());

    Structure& leader = upper_.structure;
    leader.coupling = some_of(whole_.coupling, shared_rows);
    leader.lower = {{{"the followers' total", totals, totals == 1}},
                    Vector::Constant(totals, -infinity),
                    Vector::Constant(totals, infinity),
                    Vector::Zero(totals),
                    {},
                    {}};
    leader.uses_duals = false;
    upper_.helpers.clear();
    followers_.leader = compile(scope_, upper_);
  }

  [[nodiscard]] std::string name_of(std::size_t kind, Index member) const {
    const FollowerSpec& spec = spec_.followers[kind];
    const Scope::Members& family = scope_.members(kind);
    if (!spec.range) return spec.name.value.empty() ? std::to_string(kind + 1) : spec.name.value;
    std::string label = family.set != nullptr ? (*family.set)[member] : std::to_string(member + 1);
    if (spec_.followers.size() == 1) return label;
    return (spec.name.value.empty() ? spec.level.variables[0].name.value : spec.name.value) + " " +
           label;
  }

  void add_follower(const Ownership& source, std::size_t kind, Index member) {
    FollowerProblem& follower = followers_.all.emplace_back();
    follower.name = name_of(kind, member);
    try {
      compile_follower(source, kind, member, follower);
    } catch (const InputError& error) {
      if (member == 0) throw;
      throw InputError(
          fmt::format("{}\nnote: this is for the follower {}", error.what(), follower.name));
    }
  }

  void compile_follower(const Ownership& source, std::size_t kind, Index member,
                        FollowerProblem& follower) {
    const FollowerSpec& spec = spec_.followers[kind];
    scope_.take_graph();
    Scope own(scope_, kind, member);
    const Level& x = whole_.upper;
    Levels levels(own, spec_, spec.level, {x.blocks, x.min, x.max, x.start, {}, {}, x.helpers});
    for (const Symbol* variable : scope_.symbols(Symbol::Kind::lower_variable)) {
      const auto [count, first] = part_of(*variable, member);
      for (Index k = 0; k < count && variable->follower == kind; ++k)
        follower.places.push_back(first + k);
    }
    follower.scenarios = spec.scenarios;
    for (const Text& text : spec.dirichlet) {
      const double number = own.number(text, "an entry of 'dirichlet'");
      if (!(number > 0 && number < infinity)) {
        fail(text, 0,
             fmt::format("an entry of 'dirichlet' must be a positive number, but for the follower "
                         "{} it is {}",
                         follower.name, number));
      }
      follower.dirichlet.push_back(number);
    }

    const std::vector<Share>& shares = shares_[firsts_[kind] + member];
    const std::vector<int>& rows = rows_[firsts_[kind] + member];
    Slice slice(source, own.graph());
    for (const Share& share : shares) slice.need(share);
    for (const int row : rows) slice.need(coupling_, row);
    slice.copy([&](Input input, const std::vector<int>& entries) {
      if (input == Input::duals) return own_duals(own, levels, kind, member, entries);
      std::vector<int> places;
      places.reserve(entries.size());
      for (const int entry : entries)
        places.push_back(static_cast<int>(std::ranges::lower_bound(follower.places, entry) -
                                          follower.places.begin()));
      return Graph::input(Input::y).through(Access::of(std::move(places)), std::ssize(entries));
    });
    levels.shares = slice.of(shares);
    for (const Share& share : shares) {
      if (follower.totals.empty() || follower.totals.back() != share.total)
        follower.totals.push_back(share.total);
    }
    if (!rows.empty()) {
      levels.coupling->add_values(Form::of(std::ssize(rows), slice.of(coupling_, rows)),
                                  upper_.coupling->origin());
      levels.structure.coupling = some_of(whole_.coupling, rows);
    }
    follower.rows.assign(rows.begin(), rows.end());
    const Dependence dependence = own.graph().dependence(levels.shares);
    follower.degree = dependence.y_degree;
    levels.structure.uses_duals = dependence.on(Input::duals);
    levels.structure.smooths_upper = whole_.smooths_upper;
    follower.problem = compile(own, levels);
  }

  /// Entries of the upper level's duals, from one follower's multipliers.
  Operand own_duals(Scope& own, Levels& levels, std::size_t kind, Index member,
                    const std::vector<int>& entries) {
    Form form{std::ssize(entries)};
    for (const Symbol* whole : duals_) {
      if (whole->follower != kind) continue;
      const Symbol& dual = own.dual(whole->position);
      const int skipped = whole->shape.rank - dual.shape.rank;
      const auto [count, first] = part_of(*whole, member);
      if (count != dual.shape.count() ||
          !std::equal(dual.shape.sizes.begin(), dual.shape.sizes.begin() + dual.shape.rank,
                      whole->shape.sizes.begin() + skipped)) {
        fail(spec_.followers[kind].level.constraints[whole->position].name, 0,
             fmt::format("{} needs a constraint of the same size for each follower of the family",
                         whole->name));
      }
      std::vector<int> out;
      std::vector<int> places;
      for (int k = 0; k < form.size; ++k) {
        if (entries[k] < first || entries[k] >= first + count) continue;
        out.push_back(k);
        places.push_back(static_cast<int>(entries[k] - first));
      }
      const Index used = std::ssize(out);
      if (used == 0) continue;
      form.terms.push_back(Term::product(
          used, Access::of(std::move(out)),
          levels.lower_constraints.duals(dual).through(Access::of(std::move(places)), used)));
    }
    return own.graph().collect(std::move(form));
  }

  Scope& scope_;
  const ModelSpec& spec_;
  Levels& upper_;
  Structure whole_;
  std::vector<Symbol*> duals_;
  std::vector<Index> firsts_;  ///< The number of each kind's first follower.
  std::vector<std::vector<Share>> shares_;
  std::vector<std::vector<int>>
      rows_;  ///< The coupling constraints that involve each follower alone.
  Operand coupling_;
  Followers followers_;
};

}  // namespace

std::shared_ptr<const Problem> compile_followers(Scope& scope, const ModelSpec& spec,
                                                 Levels& upper) {
  return Splitter(scope, spec, upper).split();
}

}  // namespace bmoll::dsl
