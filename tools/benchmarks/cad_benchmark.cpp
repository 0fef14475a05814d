// Processor time for reading the files given or, without any, for writing and reading large faces.

#include <fmt/core.h>
#include <unistd.h>

#include <ctime>
#include <numbers>
#include <span>

#include "defeature/cad.h"
#include "defeature/error.h"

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
  argc > 1 ? time_files({argv + 1, argv + argc}) : time_large_faces();
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
