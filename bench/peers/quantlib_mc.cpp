// Times QuantLib's MCHestonHullWhiteEngine, which its Python binding lacks.
//
// The arguments are a European trade's cells, each as name=value. Prints a CSV
// of the price and the seconds of the simulation alone.

#include <ql/exercise.hpp>
#include <ql/instruments/vanillaoption.hpp>
#include <ql/pricingengines/vanilla/mchestonhullwhiteengine.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/daycounters/actual360.hpp>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <map>
#include <string>

using namespace QuantLib;

int main(int argc, char** argv) {
    std::map<std::string, std::string> cells;
    for (int i = 1; i < argc; i++) {
        const std::string cell = argv[i];
        const auto equals = cell.find('=');
        cells[cell.substr(0, equals)] = cell.substr(equals + 1);
    }
    const auto number = [&](const char* name) { return std::stod(cells.at(name)); };

    const Date today(2, January, 2024);
    Settings::instance().evaluationDate() = today;
    const auto curve = [&](const char* name) {
        return Handle<YieldTermStructure>(ext::make_shared<FlatForward>(today, number(name), Actual360()));
    };
    const auto heston = ext::make_shared<HestonProcess>(
        curve("rate"), curve("dividend"), Handle<Quote>(ext::make_shared<SimpleQuote>(number("spot"))),
        number("v0"), number("kappa_v"), number("theta_v"), number("sigma_v"), number("rho_sv"));
    const auto hullWhite =
        ext::make_shared<HullWhiteForwardProcess>(curve("rate"), number("kappa_r"), number("sigma_r"));
    hullWhite->setForwardMeasureTime(number("maturity"));
    const auto process = ext::make_shared<HybridHestonHullWhiteProcess>(heston, hullWhite, number("rho_sr"));

    const auto type = cells.at("type") == "call" ? Option::Call : Option::Put;
    VanillaOption option(ext::make_shared<PlainVanillaPayoff>(type, number("strike")),
                         ext::make_shared<EuropeanExercise>(today + std::lround(360 * number("maturity"))));
    option.setPricingEngine(MakeMCHestonHullWhiteEngine<PseudoRandom>(process)
                                .withSteps(Size(number("time_steps")))
                                .withSamples(Size(number("paths")))
                                .withSeed(1));

    const auto start = std::chrono::steady_clock::now();
    const double price = option.NPV();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("price,seconds\n%.12g,%.9g\n", price, taken.count());
}
