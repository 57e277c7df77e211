// Records of scalars, passed and returned by value: particles that bounce in a box.
#include "common.h"
#include <vector>

struct Vec {
    double x, y;
    Vec plus(Vec other) const { return {x + other.x, y + other.y}; }
    Vec times(double factor) const { return {x * factor, y * factor}; }
};

struct Particle {
    Vec place, speed;
};

static Particle moved(Particle particle) {
    Vec speed = particle.speed.plus({0, -0.01}).times(0.999);
    Vec place = particle.place.plus(speed.times(0.1));
    if (place.y < 0) return {{place.x, -place.y}, {speed.x, 1 - speed.y}};
    return {place, speed};
}

int main() {
    std::vector<Particle> particles;
    for (int i = 0; i < 1000; i++) particles.push_back({{double(i), double(nextRandom() % 100)}, {1, 0}});
    for (int n = readInteger(); n > 0; n--)
        for (auto &particle : particles) particle = moved(particle);
    double sum = 0;
    for (auto &particle : particles) sum += particle.place.y;
    printLine(sum);
}
