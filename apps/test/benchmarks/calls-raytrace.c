// calls-raytrace SIDE SEED: a ray tracer whose small vector functions stay out of line. Call-heavy, mostly floats.
#include "benchmark.h"

typedef struct { double x, y, z; } Vector;
typedef struct { Vector centre; double radius, shine; } Sphere;

enum { SPHERES = 12 };
static Sphere scene[SPHERES];
static const Vector light = {-0.48, 0.8, -0.36};

OUT_OF_LINE double dot(const Vector *a, const Vector *b) { return a->x * b->x + a->y * b->y + a->z * b->z; }
OUT_OF_LINE double square(double x) { return x * x; }
OUT_OF_LINE double clamp(double x, double low, double high) { return x < low ? low : x > high ? high : x; }
OUT_OF_LINE double blend(double a, double b, double share) { return a + (b - a) * share; }

OUT_OF_LINE void step(Vector *to, const Vector *from, const Vector *along, double distance) {
  *to = (Vector){from->x + along->x * distance, from->y + along->y * distance, from->z + along->z * distance};
}

OUT_OF_LINE double root(double x) {
  double guess = (1 + x) / 2;
  for (int i = 0; i < 6; i++) guess = (guess + x / guess) / 2;
  return guess;
}

OUT_OF_LINE void normalise(Vector *v) {
  double scale = 1 / root(dot(v, v));
  v->x *= scale, v->y *= scale, v->z *= scale;
}

OUT_OF_LINE double distance_to(const Sphere *sphere, const Vector *origin, const Vector *direction) {
  Vector offset;
  step(&offset, &sphere->centre, origin, -1);
  double along = dot(&offset, direction);
  double inside = square(sphere->radius) + square(along) - dot(&offset, &offset);
  return along < 0 || inside < 0 ? -1 : along - root(inside);
}

OUT_OF_LINE const Sphere *first_hit(const Vector *origin, const Vector *direction, double *distance) {
  const Sphere *hit = NULL;
  double nearest = 1e9;
  for (int i = 0; i < SPHERES; i++) {
    double d = distance_to(&scene[i], origin, direction);
    if (d > 1e-3 && d < nearest) nearest = d, hit = &scene[i];
  }
  *distance = nearest;
  return hit;
}

OUT_OF_LINE double trace(const Vector *origin, const Vector *direction, int bounces) {
  double distance;
  const Sphere *hit = first_hit(origin, direction, &distance);
  if (!hit) return blend(0.2, 0.6, clamp(direction->y, 0, 1));
  Vector point, normal, reflected;
  step(&point, origin, direction, distance);
  step(&normal, &point, &hit->centre, -1);
  normalise(&normal);
  double lit = first_hit(&point, &light, &distance) ? 0.05 : clamp(dot(&normal, &light), 0.05, 1);
  if (bounces == 0) return lit;
  step(&reflected, direction, &normal, -2 * dot(direction, &normal));
  return blend(lit, trace(&point, &reflected, bounces - 1), hit->shine);
}

OUT_OF_LINE double between(uint64_t *seed, double low, double high) {
  return blend(low, high, next_random(seed) % 1000 / 1000.0);
}

int main(int argc, char **argv) {
  int side = argument(argc, argv, 1);
  uint64_t seed = argument(argc, argv, 2), sum = 0;
  for (Sphere *sphere = scene; sphere < scene + SPHERES; sphere++) {
    sphere->centre.x = between(&seed, -3, 3);
    sphere->centre.y = between(&seed, -3, 3);
    sphere->centre.z = between(&seed, 5, 9);
    sphere->radius = between(&seed, 0.6, 1.4);
    sphere->shine = between(&seed, 0.1, 0.7);
  }
  for (int y = 0; y < side; y++)
    for (int x = 0; x < side; x++) {
      Vector eye = {0, 0, 0}, direction = {(double)x / side - 0.5, 0.5 - (double)y / side, 1};
      normalise(&direction);
      sum = sum * 31 + (int)(255 * clamp(trace(&eye, &direction, 3), 0, 1));
    }
  printf("%016lx\n", sum);
  return 0;
}
