"""Time QuantLib's Heston-Hull-White finite differences.

The arguments are a trade's cells, each as name=value. If there is a cell named
grid, it holds the time, spot, variance and rate sizes; otherwise the grid is
QuantLib's default. Prints a CSV of the price and the seconds of the solve
alone: starting Python and loading QuantLib are not counted.
"""

import sys
import time

import QuantLib as ql  # type: ignore[import]

TODAY = ql.Date(2, 1, 2024)
DAYS_A_YEAR = 360  # Makes every whole month a whole number of days.


def flat_curve(rate: float) -> ql.YieldTermStructureHandle:
    """Return the curve of one continuously compounded rate."""
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual360()))


def build_engine(trade: dict[str, str]) -> ql.PricingEngine:
    """Return the engine for the trade's model."""
    def numbers(*names: str) -> list[float]:
        return [float(trade[name]) for name in names]

    spot, rate, dividend, rho_sr = numbers("spot", "rate", "dividend", "rho_sr")
    heston = ql.HestonProcess(
        flat_curve(rate),
        flat_curve(dividend),
        ql.QuoteHandle(ql.SimpleQuote(spot)),
        *numbers("v0", "kappa_v", "theta_v", "sigma_v", "rho_sv"),
    )
    hull_white = ql.HullWhiteProcess(flat_curve(rate), *numbers("kappa_r", "sigma_r"))
    grid = [int(size) for size in trade.get("grid", "").split()]
    return ql.FdHestonHullWhiteVanillaEngine(ql.HestonModel(heston), hull_white, rho_sr, *grid)


def build_option(trade: dict[str, str]) -> ql.VanillaOption:
    """Return the trade's European or American option."""
    days = float(trade["maturity"]) * DAYS_A_YEAR
    if abs(days - round(days)) > 1e-6:
        raise ValueError(f"maturity {trade['maturity']} is not a whole number of days")
    expiry = TODAY + round(days)
    exercises = {
        "american": ql.AmericanExercise(TODAY, expiry),
        "european": ql.EuropeanExercise(expiry),
    }
    kind = {"call": ql.Option.Call, "put": ql.Option.Put}[trade["type"]]
    payoff = ql.PlainVanillaPayoff(kind, float(trade["strike"]))
    return ql.VanillaOption(payoff, exercises[trade["exercise"]])


def main() -> None:
    """Price the trade in the arguments."""
    trade = dict(cell.split("=", 1) for cell in sys.argv[1:])
    ql.Settings.instance().evaluationDate = TODAY
    option = build_option(trade)
    option.setPricingEngine(build_engine(trade))
    start = time.perf_counter()
    price = option.NPV()
    print(f"price,seconds\n{price},{time.perf_counter() - start}")


if __name__ == "__main__":
    main()
