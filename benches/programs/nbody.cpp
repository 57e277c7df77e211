#include <cmath>
#include "common.h"

struct Body {
    double x, y, z, vx, vy, vz, mass;
};

constexpr int COUNT = 5;
static Body bodies[COUNT];

static Body planet(int orbit) {
    double x = orbit;
    if (orbit == 0) return {0, 0, 0, 0, 0, 0, 1};
    return {x, 0, 0.01 * orbit, 0, 1 / std::sqrt(x), 0, 0.00001 * orbit};
}

static void advance(double dt) {
    for (int i = 0; i < COUNT; i++) {
        Body& a = bodies[i];
        for (int j = i + 1; j < COUNT; j++) {
            Body& b = bodies[j];
            double dx = a.x - b.x, dy = a.y - b.y, dz = a.z - b.z;
            double squared = dx * dx + dy * dy + dz * dz;
            double pull = dt / (squared * std::sqrt(squared));
            a.vx -= dx * b.mass * pull;
            a.vy -= dy * b.mass * pull;
            a.vz -= dz * b.mass * pull;
            b.vx += dx * a.mass * pull;
            b.vy += dy * a.mass * pull;
            b.vz += dz * a.mass * pull;
        }
    }
    for (Body& a : bodies) {
        a.x += dt * a.vx;
        a.y += dt * a.vy;
        a.z += dt * a.vz;
    }
}

int main() {
    for (int i = 0; i < COUNT; i++) bodies[i] = planet(i);
    for (int steps = readInteger(); steps > 0; steps--) advance(0.001);
    for (const Body& a : bodies) printLine(a.x);
}
