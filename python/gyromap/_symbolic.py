"""SymPy's expressions, as gyromap's formulas. What has no exact counterpart is refused."""

import re
from collections.abc import Iterable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.logic.boolalg import BooleanAtom, BooleanFunction
from sympy.printing.str import StrPrinter

from ._errors import InputError

ALIKE = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf sign floor"
# By SymPy's name and number of arguments.
TEMPLATES = {
    **{(name, 1): f"{name}({{0}})" for name in [*ALIKE.split(), "expm1", "log1p", "log10"]},
    ("atan2", 2): "atan2({0}, {1})",
    ("hypot", 2): "hypot({0}, {1})",
    ("Abs", 1): "abs({0})",
    ("ceiling", 1): "(-floor(-({0})))",
    ("sec", 1): "(1/cos({0}))",
    ("csc", 1): "(1/sin({0}))",
    ("cot", 1): "(1/tan({0}))",
    ("sech", 1): "(1/cosh({0}))",
    ("csch", 1): "(1/sinh({0}))",
    ("coth", 1): "(1/tanh({0}))",
    ("acot", 1): "atan(1/({0}))",
    ("asec", 1): "acos(1/({0}))",
    ("acsc", 1): "asin(1/({0}))",
    ("acoth", 1): "atanh(1/({0}))",
    ("asech", 1): "acosh(1/({0}))",
    ("acsch", 1): "asinh(1/({0}))",
    ("erfc", 1): "(1 - erf({0}))",
    ("sinc", 1): "(sin({0})/({0}))",
    ("log2", 1): "(log({0})/log(2))",
    ("exp2", 1): "(2^({0}))",
    ("Mod", 2): "({0} - ({1})*floor(({0})/({1})))",
    ("frac", 1): "({0} - floor({0}))",
    # These appear for symbols that were not declared real. Every formula here is.
    **{(name, 1): "({0})" for name in ("re", "conjugate", "UnevaluatedExpr")},
    ("im", 1): "(0*({0}))",
    ("Heaviside", 2): "if({0} > 0, 1, if({0} < 0, 0, {1}))",
    ("elliptic_k", 1): "ellipk({0})",
    ("elliptic_e", 1): "ellipe({0})",
    ("elliptic_pi", 2): "ellippi({0}, {1})",
}
LARGEST_EXACT = 2**53
ORDERINGS = sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge


class NoFormulaError(Exception):
    pass


def name_of(symbol: Any) -> str:
    """A LaTeX name loses its markup. Any other could read as a formula, or be a dummy's."""
    name = re.sub(r"\^?\{?\*\}?", "_star", str(symbol.name).replace("'", "_prime"))
    if not name.isidentifier():
        name = "_".join(re.findall(r"[^\\{}\[\]^_, ]+", name))
    if isinstance(symbol, sympy.Dummy) or not name.isidentifier():
        raise NoFormulaError(f"the name {symbol.name!r}: give a symbol letters, digits and _")
    return name


def check_names(expressions: Iterable[Any]) -> None:
    """Two symbols that are written differently must not become one."""
    written: dict[str, str] = {}
    for expression in expressions:
        for symbol in expression.atoms(sympy.Symbol, sympy.Indexed) & expression.free_symbols:
            name = formula(symbol, "a symbol")
            if written.setdefault(name, symbol.name) != symbol.name:
                raise InputError(
                    f"the symbols {written[name]!r} and {symbol.name!r} would both be {name!r}"
                )


class Printer(StrPrinter):  # type: ignore[misc]
    """SymPy's own printer places the operators and their parentheses."""

    def _print(self, expr: Any, **_: Any) -> str:
        if isinstance(expr, sympy.Add | sympy.Mul | sympy.Pow | sympy.core.numbers.Pi):
            return str(super()._print(expr))
        if isinstance(expr, sympy.Symbol | sympy.Indexed | UndefinedFunction):
            return name_of(expr)
        if not isinstance(expr, sympy.Basic):
            raise NoFormulaError(str(expr))
        if isinstance(expr, sympy.Rational) and max(abs(expr.p), expr.q) <= LARGEST_EXACT:
            return str(expr)
        if isinstance(expr, sympy.Number | sympy.NumberSymbol) and expr.is_finite:
            return repr(float(expr))
        if isinstance(expr, sympy.Piecewise):
            return self.piecewise(expr)
        if isinstance(expr, sympy.Derivative):
            return f"diff({', '.join(map(self._print, [expr.expr, *expr.variables]))})"
        if isinstance(expr, sympy.Subs) and isinstance(expr.expr, sympy.Derivative):
            return self.slope_of_table(expr)
        if isinstance(expr, AppliedUndef | sympy.Min | sympy.Max):
            name = name_of(expr) if isinstance(expr, AppliedUndef) else expr.func.__name__.lower()
            return f"{name}({', '.join(map(self._print, expr.args))})"
        if template := TEMPLATES.get((type(expr).__name__, len(getattr(expr, "args", ())))):
            return template.format(*map(self._print, expr.args))
        return f"({self._print(self.evaluated(expr))})"

    def evaluated(self, expr: Any) -> Any:
        """What SymPy has left undone, such as a sum or a constant."""
        if isinstance(expr, sympy.Poly):
            return expr.as_expr()
        if isinstance(expr, sympy.SingularityFunction):
            done = expr.rewrite(sympy.Piecewise)
        else:
            done = expr.doit() if isinstance(expr, sympy.Expr) else expr
        if not done.has(expr) and type(done) is not type(expr):
            return done
        if getattr(expr, "is_number", False) and (value := expr.evalf(20)).is_Float:
            return value
        raise NoFormulaError(str(expr))

    def slope_of_table(self, expr: Any) -> str:
        """The chain rule leaves the slope of a table by one of its arguments."""
        table, at = expr.expr.expr, dict(zip(expr.variables, expr.point, strict=True))
        if not isinstance(table, AppliedUndef):
            return f"({self._print(self.evaluated(expr))})"
        call, by = table.subs(at), [variable.subs(at) for variable in expr.expr.variables]
        for argument in by:
            others = list(call.args)
            others.remove(argument)
            if argument.is_number or (argument.is_Symbol and sympy.Tuple(*others).has(argument)):
                raise NoFormulaError(str(expr))
        return f"diff({', '.join(map(self._print, [call, *by]))})"

    def piecewise(self, expr: Any) -> str:
        cases = [
            (v, c) for v, c in expr.args if not v.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
        ]
        if cases != [tuple(case) for case in expr.args[: len(cases)]] or not cases:
            raise NoFormulaError(str(expr))
        *cases, (last, condition) = cases
        text = self._print(last)
        if condition != sympy.true:  # elsewhere it has no value
            text = f"({text} + sqrt({self.truth(condition)} - 1))"
        for value, condition in reversed(cases):
            text = self.choice(condition, self._print(value), text)
        return text

    def choice(self, condition: Any, then: str, otherwise: str) -> str:
        """`if` takes one comparison, so any other condition is computed as 1 or 0."""
        if isinstance(condition, ORDERINGS) and not condition.has(sympy.oo, -sympy.oo):
            sides = self._print(condition.lhs), self._print(condition.rhs)
            return f"if({sides[0]} {condition.rel_op} {sides[1]}, {then}, {otherwise})"
        return f"if({self.truth(condition)} > 0.5, {then}, {otherwise})"

    def truth(self, condition: Any) -> str:
        if isinstance(condition, sympy.And | sympy.Or):
            *parts, last = condition.args
            text = self.truth(last)
            for part in reversed(parts):
                branches = (text, "0") if isinstance(condition, sympy.And) else ("1", text)
                text = self.choice(part, *branches)
            return text
        if isinstance(condition, sympy.Eq | sympy.Ne):
            difference = condition.lhs - condition.rhs
            infinite = difference.has(sympy.oo, -sympy.oo)
            text = "1" if infinite else f"if(abs({self._print(difference)}) > 0, 1, 0)"
            return text if isinstance(condition, sympy.Ne) else f"(1 - {text})"
        if isinstance(condition, ORDERINGS):
            if not condition.has(sympy.oo, -sympy.oo):
                return self.choice(condition, "1", "0")
            if condition.gts.is_infinite or condition.lts.is_infinite:
                return "1" if condition.gts == sympy.oo or condition.lts == -sympy.oo else "0"
        if isinstance(condition, BooleanAtom):
            return "1" if condition else "0"
        if isinstance(condition, BooleanFunction) and condition.to_nnf() != condition:
            return self.truth(condition.to_nnf())
        if isinstance(condition, sympy.Not):
            return f"(1 - {self.truth(condition.args[0])})"
        raise NoFormulaError(str(condition))

    def excess(self, condition: Any) -> str:
        """A formula that is positive where a stop's condition holds."""
        if isinstance(condition, ORDERINGS):
            return self._print(condition.gts - condition.lts)
        if not isinstance(condition, sympy.And | sympy.Or):
            raise NoFormulaError(str(condition))
        name = "min" if isinstance(condition, sympy.And) else "max"
        return f"{name}({', '.join(map(self.excess, condition.args))})"

    def whole(self, expr: Any) -> str:
        if isinstance(expr, ORDERINGS):
            return f"{self._print(expr.lhs)} {expr.rel_op[0]} {self._print(expr.rhs)}"
        if isinstance(expr, BooleanFunction):
            return f"{self.excess(expr.to_nnf())} > 0"
        return self._print(expr)


def formula(expression: Any, what: str) -> str:
    try:
        return Printer().whole(expression)
    except NoFormulaError as error:
        raise InputError(f"{what}: gyromap's formulas cannot hold {error}") from None
