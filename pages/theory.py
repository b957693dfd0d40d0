"""Theory: what α buys and what it costs, for any gamma distribution."""

from typing import Any

import streamlit as st

from robustgamma_core.dashboard.widgets import chart
from robustgamma_core.figures import theory

LINKED: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}

first, second, third = st.columns([2, 1, 1], gap="medium")
alpha = first.slider("α, for this page", 0.0, 1.0, 0.3, 0.01, key="power", **LINKED)
shape = second.number_input("True shape", 0.1, 5000.0, 2.0, 0.5, "%g", key="shape", **LINKED)
rate = third.number_input("True rate", 0.0001, 1000.0, 1.0, 0.5, "%g", key="rate", **LINKED)

influence, covariance, efficiency, formulas = st.tabs(
    ["Influence", "Covariance", "Efficiency", "Formulas"], key="topic", on_change="rerun", bind="query-params"
)
if influence.open:
    influence.subheader(theory.influence_phrase(shape, alpha), anchor=False)
    for parameter, column in enumerate(influence.columns(2)):
        with column:
            chart(theory.influence_figure(shape, rate, alpha, parameter), key=f"influence{parameter}")
    influence.markdown(
        "Add one value to a sample of *n*, and the estimate moves by about its influence divided by *n*. The MLE's "
        "curve never stops falling, so one typing error can move it anywhere. With α above 0, a value counts by its "
        "fitted density to the power α, so far out the curve levels off at a constant. With a shape of 1 or less the "
        "density does not vanish at zero, and tiny values keep their pull. Several tiny values together can drag "
        "the fit down to such a shape: count them as dry."
    )

if covariance.open:
    covariance.subheader("Robustness is paid for in variance", anchor=False)
    against = covariance.segmented_control(
        "Against", ("α", "shape", "rate"), default="α", required=True, key="against", **LINKED
    )
    for element, column in zip(theory.ELEMENTS, covariance.columns(3), strict=True):
        with column:
            chart(theory.covariance_figure(shape, rate, alpha, element, against), key=element)
    covariance.markdown(
        "Divide by *n* for the variance of an estimate from *n* clean values; the dot is the sliders' choice. The MLE "
        "is always lowest. The rate only sets the unit: the shape's variance ignores it, the covariance is in "
        "proportion to it, and the rate's variance to its square. A curve ends where the shape falls to "
        "2α/(1 + 2α): beyond that the variance does not exist, and only rough bootstrap intervals are left."
    )

if efficiency.open:
    efficiency.markdown(f"**{theory.cost_phrase(shape, alpha)}**")
    for parameter, column in enumerate(efficiency.columns(2)):
        with column:
            st.markdown(f"Efficiency for the {theory.NAMES[parameter]}")
            chart(theory.efficiency_figure(sorted({*theory.PAPER_SHAPES, shape}), parameter), key=f"table{parameter}")
    efficiency.markdown(
        "Efficiency is the MLE's variance divided by the robust fit's, when there are no outliers. It does not depend "
        "on the rate. A dash marks a shape of 2α/(1 + 2α) or less, where the robust fit has no finite variance."
    )

if formulas.open:
    formulas.markdown("The fit picks the shape *a* and rate *b* of the density *f* that minimise")
    formulas.latex(r"\int f^{1+\alpha}\,dy-\Bigl(1+\frac1\alpha\Bigr)\frac1n\sum_i f(y_i)^\alpha")
    formulas.markdown(
        "As α nears 0 this becomes maximum likelihood. With *u* the gradient of log *f* in (*a*, *b*), the minimum "
        "solves the likelihood equations with each value weighted by its density to the power α:"
    )
    formulas.latex(r"\frac1n\sum_i u(y_i)\,f(y_i)^\alpha=\xi,\qquad\xi=\int u\,f^{1+\alpha}\,dy")
    formulas.markdown("Two more integrals, which have closed forms for the gamma,")
    formulas.latex(r"J=\int uu^\top f^{1+\alpha}\,dy")
    formulas.latex(r"K=\int uu^\top f^{1+2\alpha}\,dy-\xi\xi^\top")
    formulas.markdown("give the covariance and the influence function, which tends to −*J*⁻¹*ξ* for large values:")
    formulas.latex(r"n\,\mathrm{Cov}\approx J^{-1}KJ^{-1}")
    formulas.latex(r"\mathrm{IF}(y)=J^{-1}\bigl(u(y)\,f(y)^\alpha-\xi\bigr)")
