#include <defeature/defeature.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 4) {
    std::cerr << "usage: simplify_part PART PROBLEM.toml OUT.step\n";
    return 2;
  }
  try {
    const defeature::Face face = defeature::read_face(argv[1]);
    defeature::SimplifyOptions options;
    options.tolerance = 0.005;
    options.progress = [](const defeature::Iteration& iteration) {
      std::cerr << "trying " << iteration.control_points << " control points\n";
      return true;  // false would cancel
    };
    const auto result = defeature::simplify(face, defeature::read_problem(argv[2]), options);
    defeature::write_face(result.face, argv[3]);
    std::cout << result.original_control_points << " -> " << control_points(result.face) << '\n';
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
