"""The paper's symbols. Each is positive."""

import sympy as sp

N, s, theta, tau, t = sp.symbols("N s Theta tau t", positive=True)
alpha, mean = sp.symbols("alpha alphabar", positive=True)  # an effect, and the mean effect
x = sp.Symbol("x", positive=True)  # a log fitness sα, or a frequency
a, nu, y, u = sp.symbols("a nu y u", positive=True)
sigma, delta = sp.symbols("sigma delta", positive=True)  # the mean offspring number, and σ − 1
rho, v, trials, dispersion, shape = sp.symbols("rho v n k beta", positive=True)
m, p, r, epsilon = sp.symbols("m p r epsilon", positive=True)
shrink = sp.Symbol("m^{-n}", positive=True)
gamma = sp.EulerGamma


def scaled_exp1(argument: sp.Expr) -> sp.Expr:
    return sp.exp(argument) * sp.expint(1, argument)
