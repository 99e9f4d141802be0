#include "core/followers/response_audit.hpp"

#include <fmt/format.h>

#include "core/check/nonconvexity.hpp"
#include "core/lower/global_search.hpp"

namespace bmoll {
namespace {

/// How many responses are searched where nothing was seen to curve down, and where it was.
constexpr std::size_t sampled_responses = 3;
constexpr std::size_t searched_responses = 17;

}  // namespace

void ResponseAudit::check(const Vector& x, std::span<Response* const> responses) {
  // Without constraints, a quadratic's Hessian was seen to be semidefinite at each response.
  if (phi_.quadratic() && !phi_.kinked()) return;
  if (!nonconvex_ && (probed_x_.size() == 0 || probed_x_ != x)) {
    const Vector& y = responses.front()->y;
    nonconvex_ =
        phi_.quadratic() ? phi_.curves_down(x, y) : find_nonconvexity(problem_, x, y).has_value();
    probed_x_ = x;
  }
  if (phi_.quadratic() && !nonconvex_) return;
  const std::size_t most = nonconvex_ ? searched_responses : sampled_responses;
  const std::size_t count = std::min(most, responses.size());
  for (std::size_t k = 0; k < count; ++k) {
    search(x, *responses[k * (responses.size() - 1) / std::max<std::size_t>(count - 1, 1)],
           nonconvex_);
  }
}

void ResponseAudit::search(const Vector& x, const Response& response, bool thorough) {
  const std::optional<Vector> better = find_better_response(phi_, x, response, thorough);
  if (!better) return;
  nonconvex_ = true;
  const Structure& structure = problem_.structure();
  throw BetterResponse(
      fmt::format("at {}, the lower level is not convex: {} is a local minimum, but {} is better",
                  describe(structure.upper, x, response.weights),
                  describe(structure.lower, response.y), describe(structure.lower, *better)),
      *better);
}

Failure ResponseAudit::qualify(const Failure& empty_set, const Vector& x) const {
  const Structure& structure = problem_.structure();
  if (structure.lower.constraints.linear) return empty_set;
  const std::optional<std::string> finding = find_nonconvex_constraint(problem_, x);
  if (!finding) return empty_set;
  return {Status::lower_level_failed,
          fmt::format("at {}, the follower's problem could not be solved: no feasible response was "
                      "found, but one may exist, since {}",
                      describe(structure.upper, x), *finding)};
}

std::string ResponseAudit::caveat() const {
  std::string text;
  if (nonconvex_) text += "; the follower is not convex, so its response was searched, not proved";
  if (phi_.gravest_tie() == Tie::searched) {
    text += fmt::format("; the {} of the follower's tied responses was searched, not proved",
                        phi_.tie_rule() == TieRule::best ? "best" : "worst");
  }
  return text;
}

}  // namespace bmoll
