// Processor time for reading the files given or, without any, for writing and reading large faces
// and for dividing large drawings.

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <ctime>
#include <numbers>
#include <span>

#include "cad/drawing/drawing.h"
#include "defeature/cad.h"
#include "defeature/error.h"
#include "linalg/memory.h"

namespace {

using namespace defeature;
using std::numbers::pi;

/// The least of three runs.
template <typename Work>
double milliseconds(Work work) {
  double least = std::numeric_limits<double>::infinity();
  for (int run = 0; run < 3; ++run) {
    const std::clock_t start = std::clock();
    work();
    least = std::min(least, 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

/// A serrated disc with a grid of holes.
Face disc(int edges, int holes) {
  const auto corner = [&](int i) {
    const double turn = 2 * pi * (i % edges) / edges;
    return (1000 + 0.1 * (i % 2)) * Vec2{std::cos(turn), std::sin(turn)};
  };
  Face face{{Loop{}}};
  for (int i = 0; i < edges; ++i)
    face.loops[0].push_back({Curve::line(corner(i), corner(i + 1)), EdgeKind::line});
  for (int i = 0; i < holes; ++i) {
    const Vec2 centre{5.0 * (i % 50), 5 * std::floor(i / 50.0)};
    face.loops.push_back({{Curve::arc(centre, centre + Vec2{1, 0}, -2 * pi), EdgeKind::arc}});
  }
  return face;
}

Vec2 heading(double angle) { return {std::cos(angle), std::sin(angle)}; }

Curve ellipse(Vec2 radii, double start) {
  const Curve circle = Curve::arc({}, heading(start), 2 * pi);
  std::vector<Vec2> poles = circle.poles();
  for (Vec2& pole : poles) pole = {radii.x * pole.x, radii.y * pole.y};
  return {2, circle.knots(), poles, circle.weights()};
}

/// A closed cubic spline with three lobes.
Curve trefoil(double size, double start) {
  constexpr int pieces = 48;
  constexpr double step = 2 * pi / pieces;
  std::vector<double> knots{0};
  std::vector<Vec2> poles;
  for (int i = 0; i <= pieces; ++i) {
    const double angle = start + (i % pieces) * step;
    const Vec2 point = size * (1 + 0.2 * std::sin(3 * angle)) * heading(angle);
    const Vec2 arm =
        step / 3 * (left_of(point) + size * 0.6 * std::cos(3 * angle) * heading(angle));
    if (i > 0) poles.push_back(point - arm);
    poles.push_back(point);
    if (i < pieces) poles.push_back(point + arm);
    knots.insert(knots.end(), 3, i);
  }
  knots.push_back(pieces);
  return {3, knots, poles};
}

void time_large_faces() {
  for (const auto& [edges, holes] : {std::pair{2000, 0}, {20000, 0}, {4, 200}, {4, 2000}}) {
    const Face face = disc(edges, holes);
    for (const char* extension : {"step", "igs"}) {
      const auto path = std::filesystem::temp_directory_path() /
                        fmt::format("cad_benchmark-{}.{}", getpid(), extension);
      const double write = milliseconds([&] { write_face(face, path); });
      const double read = milliseconds([&] { read_part(path); });
      std::filesystem::remove(path);
      fmt::print("{:6} edges {:5} holes {:5} write {:6.1f} ms  read {:6.1f} ms\n", edges, holes,
                 extension, write, read);
    }
  }
}

/// The time to divide a drawing that `draw` makes of about `count` curves.
template <typename Draw>
void time_drawing(const char* title, Draw draw) {
  double before = 0;
  for (const int count : {1000, 10'000, 100'000}) {
    std::vector<cad::SpaceCurve> curves;
    draw(count, [&](Curve curve) {
      const EdgeKind kind = curve.degree() == 1   ? EdgeKind::line
                            : curve.degree() == 2 ? EdgeKind::conic
                                                  : EdgeKind::spline;
      curves.push_back(cad::lift({std::move(curve), kind}, {}));
    });
    Part part;
    const double time = milliseconds([&] {
      cad::Drawing drawing(1e-3, {});
      for (const cad::SpaceCurve& curve : curves) drawing.add(curve);
      part = {};
      std::move(drawing).add_cells_to(part);
    });
    fmt::print("{:14} {:6} curves {:6} cells {:8.1f} ms{}\n", title, curves.size(),
               part.faces.size(), time,
               before > 0 ? fmt::format("  {:.1f} times", time / before) : "");
    before = time;
  }
}

void time_drawings() {
  const auto place = [](int i, int count) {
    const auto columns = static_cast<int>(std::sqrt(count));
    const auto [row, column] = std::div(i, columns);
    return Vec2{5.0 * column, 5.0 * row};
  };
  const auto frame = [](int count, const auto& add) {
    const double far = 5 * std::sqrt(count) + 20;
    const std::array<Vec2, 4> corners{{{-5, -5}, {far, -5}, {far, far}, {-5, far}}};
    for (std::size_t i = 0; i < 4; ++i) add(Curve::line(corners[i], corners[(i + 1) % 4]));
  };
  time_drawing("one outline", [](int count, const auto& add) {
    const Face face = disc(count, 0);
    for (const Edge& edge : face.loops[0]) add(edge.curve);
  });
  time_drawing("holes", [&](int count, const auto& add) {
    frame(count, add);
    for (int i = 0; i < count; ++i)
      add(Curve::arc(place(i, count), place(i, count) + Vec2{1, 0}, 2 * pi));
  });
  time_drawing("crossed holes", [&](int count, const auto& add) {
    frame(count / 3, add);
    for (int i = 0; i < count / 3; ++i) {
      const Vec2 centre = place(i, count / 3);
      add(Curve::arc(centre, centre + Vec2{0.6, 0.8}, 2 * pi));
      for (const Vec2 arm : {Vec2{1.5, 0}, Vec2{0, 1.5}})
        add(Curve::line(centre - arm, centre + arm));
    }
  });
  time_drawing("nested circles", [](int count, const auto& add) {
    for (int i = 0; i < count / 10; ++i) add(Curve::arc({}, (10.0 + i) * heading(i), 2 * pi));
  });
  time_drawing("nested ellipses", [](int count, const auto& add) {
    for (int i = 0; i < count / 10; ++i) add(ellipse({0.02 * count + i, 10.0 + i}, i));
  });
  time_drawing("nested splines", [](int count, const auto& add) {
    for (int i = 0; i < count / 10; ++i) add(trefoil(10.0 + i, i));
  });
  time_drawing("hatching", [&](int count, const auto& add) {
    const double side = 5 * std::sqrt(count) + 20;
    frame(count, add);
    for (int i = 1; i < count; ++i) {
      const double sum = 2 * side * i / count - 10;
      const Vec2 end{std::min(sum + 5, side), std::max(sum - side, -5.0)};
      add(Curve::line(end, {end.y, end.x}));
    }
  });
  time_drawing("loose hatching", [&](int count, const auto& add) {
    const double side = 5 * std::sqrt(count);
    frame(count, add);
    for (int i = 0; i < count; ++i) {
      const Vec2 start{0.5 * side * i / count, 0};
      add(Curve::line(start, start + Vec2{side / 2, side}));
    }
  });
  time_drawing("herringbone", [&](int count, const auto& add) {
    const double side = 5 * std::sqrt(count);
    frame(count, add);
    for (int i = 0; i < count / 2; ++i) {
      const Vec2 tip{side / 2, side * i / count};
      for (const double way : {-1, 1}) add(Curve::line(tip, tip + side / 2 * Vec2{way, 1}));
    }
  });
  time_drawing("strokes", [&](int count, const auto& add) {
    frame(count, add);
    for (int i = 0; i < count; ++i) add(Curve::line(place(i, count), place(i, count) + Vec2{2, 1}));
  });
}

void time_files(std::span<char*> paths) {
  for (const char* path : paths) {
    try {
      fmt::print("{:7.1f} ms  {}\n", milliseconds([&] { read_part(path); }), path);
    } catch (const Error& error) {
      fmt::print(stderr, "{}\n", error.what());
    }
  }
}

}  // namespace

int main(int argc, char** argv) try {
  fmt::print("{:7.1f} ms  before main\n", 1e3 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  // As in the command. Otherwise only the largest runs would pay for fresh pages.
  linalg::keep_freed_memory();
  if (argc > 1) {
    time_files({argv + 1, argv + argc});
  } else {
    time_large_faces();
    time_drawings();
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
