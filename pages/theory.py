"""Theory: what α buys and what it costs, for any gamma distribution."""

import streamlit as st

from robustgamma_core.dashboard import controls, state
from robustgamma_core.dashboard.widgets import chart
from robustgamma_core.figures import theory
from robustgamma_core.settings.questions import THEORY_AXES, THEORY_TOPICS

question = state.current().questions.theory
alpha, shape, rate, topic = question.power, question.shape, question.rate, question.topic

for column, name in zip(st.columns([2, 1, 1], gap="medium"), ("power", "shape", "rate"), strict=True):
    declared = question.declared()[name]
    assert declared.kind.spinner
    least, most, step = declared.kind.spinner
    control, style = (controls.slider, "%.2f") if name == "power" else (controls.number, "%g")
    with column:
        value, choose = getattr(question, name), state.asking("theory", name)
        control(f"theory_{name}", declared.label, least, most, value, choose, step=step, format=style)

tab = controls.tabs("topic", THEORY_TOPICS, topic, state.asking("theory", "topic"))
if topic == "Influence":
    tab.subheader(theory.influence_phrase(shape, alpha), anchor=False)
    for parameter, column in enumerate(tab.columns(2)):
        with column:
            chart(theory.influence_figure(shape, rate, alpha, parameter), key=f"influence{parameter}")
    tab.markdown(
        "Add one value to a sample of *n*, and the estimate moves by about its influence divided by *n*. The MLE's "
        "curve never stops falling, so one typing error can move it anywhere. With α above 0, a value counts by its "
        "fitted density to the power α, so far out the curve levels off at a constant. With a shape of 1 or less the "
        "density does not vanish at zero, and tiny values keep their pull. Several tiny values together can drag "
        "the fit down to such a shape: count them as dry."
    )

if topic == "Covariance":
    tab.subheader("Robustness is paid for in variance", anchor=False)
    against = question.against
    with tab:
        controls.segmented("against", "Against", THEORY_AXES, against, state.asking("theory", "against"))
    for element, column in zip(theory.ELEMENTS, tab.columns(3), strict=True):
        with column:
            chart(theory.covariance_figure(shape, rate, alpha, element, against), key=element)
    tab.markdown(
        "Divide by *n* for the variance of an estimate from *n* clean values; the dot is the sliders' choice. The MLE "
        "is always lowest. The rate only sets the unit: the shape's variance ignores it, the covariance is in "
        "proportion to it, and the rate's variance to its square. A curve ends where the shape falls to "
        "2α/(1 + 2α): beyond that the variance does not exist, and only rough bootstrap intervals are left."
    )

if topic == "Efficiency":
    tab.markdown(f"**{theory.cost_phrase(shape, alpha)}**")
    for parameter, column in enumerate(tab.columns(2)):
        with column:
            st.markdown(f"Efficiency for the {theory.NAMES[parameter]}")
            chart(theory.efficiency_figure(sorted({*theory.PAPER_SHAPES, shape}), parameter), key=f"table{parameter}")
    tab.markdown(
        "Efficiency is the MLE's variance divided by the robust fit's, when there are no outliers. It does not depend "
        "on the rate. A dash marks a shape of 2α/(1 + 2α) or less, where the robust fit has no finite variance."
    )

if topic == "Formulas":
    tab.markdown("The fit picks the shape *a* and rate *b* of the density *f* that minimise")
    tab.latex(r"\int f^{1+\alpha}\,dy-\Bigl(1+\frac1\alpha\Bigr)\frac1n\sum_i f(y_i)^\alpha")
    tab.markdown(
        "As α nears 0 this becomes maximum likelihood. With *u* the gradient of log *f* in (*a*, *b*), the minimum "
        "solves the likelihood equations with each value weighted by its density to the power α:"
    )
    tab.latex(r"\frac1n\sum_i u(y_i)\,f(y_i)^\alpha=\xi,\qquad\xi=\int u\,f^{1+\alpha}\,dy")
    tab.markdown("Two more integrals, which have closed forms for the gamma,")
    tab.latex(r"J=\int uu^\top f^{1+\alpha}\,dy")
    tab.latex(r"K=\int uu^\top f^{1+2\alpha}\,dy-\xi\xi^\top")
    tab.markdown("give the covariance and the influence function, which tends to −*J*⁻¹*ξ* for large values:")
    tab.latex(r"n\,\mathrm{Cov}\approx J^{-1}KJ^{-1}")
    tab.latex(r"\mathrm{IF}(y)=J^{-1}\bigl(u(y)\,f(y)^\alpha-\xi\bigr)")
