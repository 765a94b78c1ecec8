// Answers questions about polyhedra with PPL, one a line:
//   OPERATION DIMENSION KEPT REPEAT_SECONDS LIMIT_SECONDS P Q RESULT
// A polyhedron is a number of faces, and for each a relation (=, >= or >), a constant and the
// coefficients. The reply has two lines: PPL's seconds for one operation, and whether its result
// equals RESULT.
// The process ends if a question takes longer than its limit.
#include <ppl.hh>
#include <unistd.h>

#include <chrono>
#include <iostream>
#include <string>

using namespace Parma_Polyhedra_Library;

static Constraint_System read_faces(unsigned dimension) {
  Constraint_System faces;
  unsigned count;
  std::cin >> count;
  while (count--) {
    std::string relation;
    mpz_class number;
    std::cin >> relation >> number;
    Linear_Expression form(number);
    for (unsigned i = 0; i < dimension; i++) {
      std::cin >> number;
      form += number * Variable(i);
    }
    faces.insert(relation == "=" ? form == 0 : relation == ">" ? form > 0 : form >= 0);
  }
  return faces;
}

template <class Shape>
static Shape shape(unsigned dimension, const Constraint_System &faces) {
  Shape made(dimension);
  made.add_constraints(faces);
  return made;
}

// From constraints to irredundant constraints, as Boxwood's operators go. An inclusion that holds
// gives the whole space, and one that fails the empty set.
template <class Shape>
static Shape operate(const std::string &operation, unsigned dimension, unsigned kept,
                     const Constraint_System &first, const Constraint_System &second) {
  Shape p = shape<Shape>(dimension, first), q = shape<Shape>(dimension, second);
  if (operation == "include") return Shape(dimension, q.contains(p) ? UNIVERSE : EMPTY);
  if (operation == "project") {
    p.remove_higher_space_dimensions(kept);
    p.minimized_constraints();
    p.add_space_dimensions_and_embed(dimension - kept);
    return p;
  }
  q.poly_hull_assign(p);
  q.minimized_constraints();
  if (operation == "join") return q;
  // With strict faces PPL widens its own encoding of them, so the closures are widened here.
  // PPL can close an empty polyhedron to a nonempty one until it has been asked about emptiness.
  if (q.is_empty()) return q;
  q.topological_closure_assign();
  if (p.is_empty()) return q;
  C_Polyhedron older(p), newer(q);
  newer.H79_widening_assign(older);
  return Shape(newer);
}

template <class Shape>
static void answer(const std::string &operation, unsigned dimension, unsigned kept, double repeat,
                   const Constraint_System (&given)[3]) {
  using Clock = std::chrono::steady_clock;
  auto start = Clock::now();
  auto elapsed = [&] { return std::chrono::duration<double>(Clock::now() - start).count(); };
  Shape result = operate<Shape>(operation, dimension, kept, given[0], given[1]);
  unsigned runs = 1;
  for (; elapsed() < repeat; runs++) operate<Shape>(operation, dimension, kept, given[0], given[1]);
  std::cout << elapsed() / runs << std::endl;
  Shape claimed = shape<Shape>(dimension, given[2]);
  bool is_same = result == claimed;
  if (operation == "widen" && !is_same && !claimed.is_empty()) {
    // A strict face that only cuts off a corner is no face of the closure, yet it may be stable.
    Shape older = shape<Shape>(dimension, given[0]), newer = shape<Shape>(dimension, given[1]);
    newer.poly_hull_assign(older);
    newer.H79_widening_assign(older);
    is_same = newer == claimed;
    claimed.topological_closure_assign();
    is_same = is_same || result == claimed;
  }
  std::cout << (is_same ? "same" : "different") << std::endl;
}

int main() {
  std::string operation;
  unsigned dimension, kept, limit;
  double repeat;
  while (std::cin >> operation >> dimension >> kept >> repeat >> limit) {
    const Constraint_System given[3] = {read_faces(dimension), read_faces(dimension),
                                        read_faces(dimension)};
    bool is_closed = true;
    for (const auto &faces : given) is_closed = is_closed && !faces.has_strict_inequalities();
    alarm(limit);
    (is_closed ? answer<C_Polyhedron> : answer<NNC_Polyhedron>)(operation, dimension, kept, repeat,
                                                                given);
    alarm(0);
  }
}
