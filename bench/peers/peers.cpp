#include "peers/peers.h"

#include "base/clock.h"

#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cmath>
#include <cstring>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

namespace {

#if defined(__AVX512F__)
constexpr int NATIVE_LANES = 8;
#elif defined(__AVX__)
constexpr int NATIVE_LANES = 4;
#else
constexpr int NATIVE_LANES = 2;
#endif
using Vector = double __attribute__((vector_size(8 * NATIVE_LANES)));

// Several vectors at once, which hides the latency of the divisions.
constexpr int VECTORS = 4, WIDTH = VECTORS * NATIVE_LANES;

double root(double x) { return std::sqrt(x); }
Vector root(Vector x) {
  for (int i = 0; i < NATIVE_LANES; i++) x[i] = std::sqrt(x[i]);
  return x;
}

struct FigureEight {
  static constexpr int N = 2;
  template <typename T> static T energy(const T *q) {
    const T x2 = q[0] * q[0];
    return 2 + q[1] * q[1] + x2 * (0.25 * x2 - 1);
  }
  template <typename T> static void slope(const T *q, T *out) {
    const T inverse = 1 / energy(q);
    out[0] = -2 * q[1] * inverse;
    out[1] = q[0] * (q[0] * q[0] - 2) * inverse;
  }
};

// The guiding-centre equations in closed form, with B* = B + u curl b in cylindrical components.
struct Tokamak {
  static constexpr int N = 4;
  static constexpr double R0 = 2, QR0 = 4, C = 2.5, MU = 0.01; // C = B0/safety
  template <typename T> static T energy(const T *q) {
    const T R = root(q[0] * q[0] + q[1] * q[1]);
    return 0.5 * q[3] * q[3] + MU * C * root(QR0 * QR0 + (R - R0) * (R - R0) + q[2] * q[2]) / R;
  }
  template <typename T> static void slope(const T *q, T *out) {
    const T z = q[2], u = q[3], R = root(q[0] * q[0] + q[1] * q[1]), r = R - R0,
            rho2 = r * r + z * z;
    const T S = root(QR0 * QR0 + rho2), both = 1 / (R * S), iR = both * S, iS = both * R,
            iS3 = iS * iS * iS;
    const T star_R = z * (u * QR0 * iS3 - C * iR),
            star_phi = C * QR0 * iR + u * (rho2 * iS3 - 2 * iS),
            star_z = C * r * iR + u * QR0 * (both - r * iS3);
    const T force_R = MU * C * (r * both - S * iR * iR), force_z = MU * C * z * both;
    const T scale = S / (QR0 * star_phi - z * star_R + r * star_z);
    const T dR = (u * star_R + QR0 * iS * force_z) * scale * iR,
            dphi = (u * star_phi + iS * (r * force_R + z * force_z)) * scale * iR;
    out[0] = dR * q[0] - dphi * q[1];
    out[1] = dR * q[1] + dphi * q[0];
    out[2] = (u * star_z - QR0 * iS * force_R) * scale;
    out[3] = -(star_R * force_R + star_z * force_z) * scale;
  }
};

// `advance(states, steps)` moves `width` particles.
template <typename System, typename Advance>
double watch_energy(long steps, long samples, int count, int width, double (*states)[4],
                    Advance advance) {
  double worst = 0, first[WIDTH];
  for (auto *group = states; group < states + count; group += width) {
    for (int i = 0; i < width; i++) first[i] = System::energy(group[i]);
    for (long sample = 0; sample < samples; sample++) {
      if (!advance(group, steps / samples)) return INFINITY;
      for (int i = 0; i < width; i++) {
        const double error = std::fabs(System::energy(group[i]) / first[i] - 1);
        if (std::isnan(error)) return INFINITY;
        worst = std::max(worst, error);
      }
    }
  }
  return worst;
}

template <typename System, typename T, int PARTS>
double run_odeint(double dt, long steps, long samples, int count, double (*states)[4]) {
  constexpr int N = System::N,
                LANES = sizeof(T) / sizeof(double); // NOLINT(bugprone-sizeof-expression)
  using State = std::array<T, N * PARTS>;
  boost::numeric::odeint::runge_kutta4<State> stepper;
  const auto slope = [](const State &q, State &out, double) {
    for (int part = 0; part < PARTS; part++) System::slope(&q[part * N], &out[part * N]);
  };
  return watch_energy<System>(
      steps, samples, count, LANES * PARTS,
      states, [&](double(*group)[4], long some) __attribute__((flatten)) {
        double flat[PARTS][N][LANES];
        State q;
        for (int i = 0; i < LANES * PARTS * N; i++)
          flat[i / N / LANES][i % N][i / N % LANES] = group[i / N][i % N];
        std::memcpy(q.data(), flat, sizeof flat);
        for (long step = 0; step < some; step++) stepper.do_step(slope, q, 0.0, dt);
        std::memcpy(flat, q.data(), sizeof flat);
        for (int i = 0; i < LANES * PARTS * N; i++)
          group[i / N][i % N] = flat[i / N / LANES][i % N][i / N % LANES];
        return true;
      });
}

template <typename System> int gsl_slope(double, const double *q, double *out, void *) {
  System::slope(q, out);
  return GSL_SUCCESS;
}

template <typename System>
int gsl_jacobian(double, const double *q, double *by_q, double *by_time, void *) {
  constexpr int N = System::N;
  double here[N], there[N], moved[N];
  System::slope(q, here);
  for (int j = 0; j < N; j++) {
    for (int i = 0; i < N; i++) moved[i] = q[i] + (i == j ? 1e-7 : 0);
    System::slope(moved, there);
    for (int i = 0; i < N; i++) by_q[i * N + j] = 1e7 * (there[i] - here[i]);
    by_time[j] = 0;
  }
  return GSL_SUCCESS;
}

// With a fixed step, which keeps it symmetric. The driver's tolerance ends its Newton iteration.
template <typename System>
double run_gsl(double dt, long steps, long samples, int count, double (*states)[4]) {
  gsl_set_error_handler_off();
  const gsl_odeiv2_system system = {gsl_slope<System>, gsl_jacobian<System>, System::N, nullptr};
  gsl_odeiv2_driver *driver =
      gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk4imp, dt, 1e-9, 0);
  const double error =
      watch_energy<System>(steps, samples, count, 1, states, [&](double(*group)[4], long some) {
        double estimate[System::N];
        for (long step = 0; step < some; step++)
          if (gsl_odeiv2_step_apply(driver->s, 0, dt, *group, estimate, nullptr, nullptr, &system))
            return false;
        return true;
      });
  gsl_odeiv2_driver_free(driver);
  return error;
}

} // namespace

double odeint_scalar(PeerSystem system, double dt, long steps, long samples, int count,
                     double (*states)[4]) {
  return (system == PEER_TOKAMAK
              ? run_odeint<Tokamak, double, 1>
              : run_odeint<FigureEight, double, 1>)(dt, steps, samples, count, states);
}

double odeint_lanes(PeerSystem system, double dt, long steps, long samples, int count,
                    double (*states)[4]) {
  return (system == PEER_TOKAMAK
              ? run_odeint<Tokamak, Vector, VECTORS>
              : run_odeint<FigureEight, Vector, VECTORS>)(dt, steps, samples, count, states);
}

double gsl_gauss(PeerSystem system, double dt, long steps, long samples, int count,
                 double (*states)[4]) {
  return (system == PEER_TOKAMAK ? run_gsl<Tokamak> : run_gsl<FigureEight>)(dt, steps, samples,
                                                                            count, states);
}

double measure_fma_peak(double seconds, int *lanes) {
  constexpr int CHAINS = 12, ROUNDS = 100000;
  volatile double opaque = 0.5;
  const Vector factor = Vector{} + opaque;
  const double started = clock_seconds();
  double done = 0;
  do {
    Vector chains[CHAINS];
    for (Vector &chain : chains) chain = factor * opaque;
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
      for (Vector &chain : chains) chain = chain * factor + factor;
    }
    for (const Vector &chain : chains)
      for (int lane = 0; lane < NATIVE_LANES; lane++) opaque = chain[lane] / 2;
    done += CHAINS * ROUNDS;
  } while (clock_seconds() - started < seconds);
  *lanes = NATIVE_LANES;
  return done / (clock_seconds() - started);
}
