#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "defeature/vec.h"

namespace defeature {

/// A number or an expression, with the line of the problem file that gave it (0 if none did).
struct Formula {
  std::string text = "0";
  int line = 0;
};

/// u = value
struct Dirichlet {
  Formula value;
};

/// k du/dn = flux
struct Neumann {
  Formula flux;
};

/// k du/dn = coefficient (ambient - u)
struct Robin {
  Formula coefficient;
  Formula ambient;
};

/// An edge's number, from 1, or its name.
using EdgeReference = std::variant<std::size_t, std::string>;

/// A condition on the edges that `where` or `edges` selects; with neither, on all that are left.
struct Boundary {
  std::string name;
  std::variant<Neumann, Dirichlet, Robin> condition;
  std::optional<Formula> where;
  std::vector<EdgeReference> edges;
  int line = 0;
};

/// The integral of `integrand` along a named boundary, over a polygon, or over the whole face.
struct Quantity {
  Formula integrand{"u"};
  std::string boundary;
  std::vector<Vec3> polygon;  ///< model coordinates, in the problem's unit
  int line = 0;
  bool polygon_has_z = true;  ///< if not, each corner takes its z from the face's plane
};

/// -div(k grad u) + c u = f with its boundary conditions, and the quantity that must stay accurate.
struct Problem {
  Formula conductivity{"1"};
  Formula reaction;
  Formula source;
  std::vector<Boundary> boundaries;
  Quantity quantity;
  double unit = 1;     ///< millimetres in the problem's length unit
  std::string origin;  ///< the file's name, for messages
};

/// f = 1, u = 0 on the outer loop, insulated holes, and the integral of u over the face.
Problem heated_plate();

/// These throw ProblemError.
Problem read_problem(const std::filesystem::path& file);
Problem parse_problem(std::string_view toml, const std::string& origin = "problem");

}  // namespace defeature
