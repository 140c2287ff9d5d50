"""Time QuantLib's calibration of Heston's model to implied vols.

The arguments are cells, each as name=value: spot, the five starting parameters,
and the paths of two CSVs, quotes (maturity, strike, implied_vol) and curve
(maturity, zero_rate). Prints a CSV of the squared error in vol points and the
seconds of the calibration alone.
"""

import csv
import sys
import time

import QuantLib as ql  # type: ignore[import]

TODAY = ql.Date(5, 7, 2002)
DAYS_A_YEAR = 365
LAGUERRE_NODES = 64
TOLERANCE = 1e-8


def read_rows(path: str) -> list[dict[str, float]]:
    """Return a CSV's rows of numbers."""
    with open(path, encoding="utf-8", newline="") as file:
        return [{k: float(v) for k, v in row.items()} for row in csv.DictReader(file)]


def days(row: dict[str, float]) -> int:
    """Return a row's maturity in days."""
    return round(row["maturity"] * DAYS_A_YEAR)


def zero_curve(rows: list[dict[str, float]]) -> ql.YieldTermStructureHandle:
    """Return the curve through continuously compounded zero rates."""
    dates = [TODAY] + [TODAY + days(row) for row in rows]
    rates = [row["zero_rate"] for row in rows[:1] + rows]
    return ql.YieldTermStructureHandle(ql.ZeroCurve(dates, rates, ql.Actual365Fixed()))


def main() -> None:
    """Calibrate to the surface in the arguments."""
    cells = dict(cell.split("=", 1) for cell in sys.argv[1:])
    ql.Settings.instance().evaluationDate = TODAY
    spot, rate = float(cells["spot"]), zero_curve(read_rows(cells["curve"]))
    dividend = ql.YieldTermStructureHandle(ql.FlatForward(TODAY, 0.0, ql.Actual365Fixed()))
    guess = [float(cells[name]) for name in ("v0", "kappa_v", "theta_v", "sigma_v", "rho_sv")]
    process = ql.HestonProcess(rate, dividend, ql.QuoteHandle(ql.SimpleQuote(spot)), *guess)
    model = ql.HestonModel(process)
    engine = ql.AnalyticHestonEngine(model, LAGUERRE_NODES)

    options = []
    for row in read_rows(cells["quotes"]):
        option = ql.HestonModelHelper(
            ql.Period(days(row), ql.Days),
            ql.NullCalendar(),
            spot,
            row["strike"],
            ql.QuoteHandle(ql.SimpleQuote(row["implied_vol"])),
            rate,
            dividend,
            ql.BlackCalibrationHelper.ImpliedVolError,
        )
        option.setPricingEngine(engine)
        options.append(option)

    start = time.perf_counter()
    model.calibrate(
        options,
        ql.LevenbergMarquardt(TOLERANCE, TOLERANCE, TOLERANCE),
        ql.EndCriteria(400, 40, TOLERANCE, TOLERANCE, TOLERANCE),
    )
    seconds = time.perf_counter() - start
    error = sum((100 * option.calibrationError()) ** 2 for option in options)
    print(f"squared_error,seconds\n{error},{seconds}")


if __name__ == "__main__":
    main()
