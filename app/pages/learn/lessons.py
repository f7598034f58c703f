"""The words of the lessons. A term is in bold where it is introduced, and is not used before that."""

from typing import NamedTuple


class Lesson(NamedTuple):
    title: str
    question: str
    case: str
    before: str
    """Markdown with TeX, like `after`. A presentation leaves both out."""
    equation: str
    """TeX."""
    after: str
    exercise: str
    answer: str


LESSONS = {
    "supercapacitor": Lesson(
        "The cell",
        "Where does a supercapacitor keep its charge?",
        "Each yellow frame is enlarged in the next sketch. The live pore is 1 nm wide, with ideal metal "
        "walls.",
        r"""
A cell has two **electrodes**, each a **film** of carbon grains on a metal contact, the **collector**. A
porous **separator** keeps them apart. Both are soaked in a liquid of positive **cations** and negative
**anions**. Ours, **[EMIm][TFSI]**, is a salt that is molten at room temperature.

The grains are full of **pores** a few ions wide, which give a gram of carbon over 1000 m² of wall. We model
a pore as a **slit** between two flat walls. Its **mouth** opens onto the **bulk** liquid outside.

A voltage $V$ between walls and bulk puts a charge $Q$ on the walls. Nothing reacts. Ions, each of charge
$\pm e$, move in or out until their numbers $N$ balance it:
""",
        r"Q = e\,(N_- - N_+), \qquad C = \frac{dQ}{dV}",
        r"""
The **capacitance** $C$ is the charge that one more volt adds. The lessons ask what sets it, and how fast
a pore can charge.
""",
        "Raise the voltage from 0 to 0.2 V. Does the pore charge by taking anions in, or by pushing cations "
        "out?",
        "Both. The anions rise from 1.81 to 2.99 per nm², and the cations fall from 1.81 to 1.04. The pore "
        "was full of ions even at 0 V, so charging mostly swaps one kind for the other.",
    ),
    "layers": Lesson(
        "Layers",
        "Why do ions form layers in a slit?",
        "[EMIm][TFSI] at 0.5 V.",
        r"""
A **profile** shows how densely the ions' centres lie from wall to wall. The ions settle where their free
energy $\Omega$ is lowest. A **density functional theory (DFT)** is a formula for $\Omega$ in terms of the
profiles. Better theories keep more terms:
""",
        r"\Omega = \Omega_\mathrm{ideal} + F_\mathrm{Coulomb} + F_\mathrm{size} + F_\mathrm{correlation}",
        r"""
**DCA-PB** keeps two: thermal motion and the mean electric field. Anions pile up on the positive walls, and
the rest is flat. In **HS-PB** ions also cannot overlap, and ripples appear one diameter apart.

**BFD** and **fMSA** add, in two ways, the **correlations**: each ion gains from having opposite charges
around it. The first layer then holds more charge than the wall, and a layer of cations makes up for it.
""",
        "Step through the four DFTs. Which is the first to drive the cations off the walls, into sharp "
        "layers? Stay with it, and narrow the pore to 0.8 nm. Where are the cations now?",
        "BFD, the first with correlations. At 0.8 nm the cations are gone. They are 0.5 nm across and would "
        "fit, but there is no room for their layer between the two layers of anions.",
    ),
    "warburg": Lesson(
        "Warburg",
        "How deep does a signal reach into a pore?",
        "[EMIm][BF₄] in fMSA at 0.4 nm and 0.5 V, where only the anion fits.",
        r"""
Add a small sine of angular frequency $\omega$ to the voltage. The **impedance** $Z = Z' + iZ''$ is that
voltage over the current it drives, and its **spectrum** is $Z$ at every frequency. On a **Nyquist** plot, of
$-Z''$ against $Z'$, a resistor is a point and a capacitor an upright line.

A pore is both. Each slice stores charge, but its ions must pass all the slices before it. With resistance
$R$ from end to end, this makes a **Warburg** element:
""",
        r"Z = R\,\frac{\coth\sqrt{i\omega\tau}}{\sqrt{i\omega\tau}}, \qquad \tau = RC \propto H^2",
        r"""
The **time constant** $\tau$ grows as the square of the pore's length $H$ (100 µm here). A fast wave fades
before it reaches the closed end, and $Z$ lies on a 45° line. A slow one fills the whole pore in step, and
$Z$ stands upright at $Z' = R/3$.
""",
        "Lower the frequency to 0.3 Hz, and then to 0.1 Hz. How much of the wave must reach the closed end "
        "before the dot leaves the 45° line?",
        "About half. At 0.3 Hz, 42% arrives and the angle is still 45°. At 0.1 Hz, 82% arrives and the angle "
        "is 62°. The bend marks the frequency below which the whole pore is in use.",
    ),
    "modes": Lesson(
        "Two ions",
        "Why two time constants?",
        "[EMIm][TFSI] in BFD at 1 nm, with the cation made faster or slower.",
        r"""
An ion's **diffusivity** $D$ says how fast it moves. After a change of voltage, the faster and more
plentiful ion does the work, and the charge is soon nearly right. But the pore then holds the wrong number
of ion pairs, and to mend that both ions must move. So it settles in two **modes**, each a Warburg element
with a conductance $g_k$:
""",
        r"\frac{1}{Z} = \sum_{k=1}^{2} g_k \sqrt{i\omega\tau_k}\,\tanh\sqrt{i\omega\tau_k}",
        r"""
Each mode that carries charge adds a plateau to $Z'$. No single element fits the whole curve. One with
$\tau_0$ fits the lowest frequencies, and one with $\tau_\infty = \tau_1$ fits the high ones. We call
$\tau_\infty$ the pore's **response time**.
""",
        "Lower D₊/D₋ from 0.1 to 0.01. Which time constant changes? Then set D₊/D₋ to 1 and the "
        "voltage to 0. There are still two modes, so why has Z′ only one plateau?",
        "Only τ₂, from 458 to 4580 s: it waits for the slow cation, while τ₁ stays at 9 s. With equal ions "
        "at 0 V, the slow mode moves cations and anions together. That carries no charge, so its share is 0% "
        "and no current shows it.",
    ),
    "slow": Lesson(
        "Slow widths",
        "Why are some widths slow?",
        "[EMIm][TFSI], whose ions are both 0.5 nm across.",
        r"""
The response time is a capacitance over a conductance. Say that one kind of ion carries the charge. Its
**chemical potential** $\mu$ is the free energy of adding one more, and the voltage shifts it. With the
thermal energy $k_\mathrm{B}T$,
""",
        r"\tau = \frac{H^2}{D}\,\frac{k_\mathrm{B}T}{N}\,\frac{\partial N}{\partial \mu}",
        r"""
A wider pore holds more ions $N$ to conduct, so without correlations $\tau$ falls steadily with width.

With them, there are widths at which a new layer is about to form. There a little more voltage moves many
more ions: $\partial N/\partial\mu$ peaks. All those ions have to travel, so the pore is slow.
""",
        "Set the width to 0.8 nm, and widen it slowly to 1.2 nm. At which width is the pore slowest, and "
        "what happens in the middle of the pore there?",
        "Near 0.95 nm, where τ∞ is 9.6 s. Just there a layer of cations starts to form in the middle. By "
        "1.2 nm it is well filled, and τ∞ is down to 5.9 s.",
    ),
    "storage": Lesson(
        "Storage",
        "Must a pore that stores more be slower?",
        "Two liquids in fMSA, at every width up to 4 nm. The numbers are for [EMIm][TFSI].",
        r"""
A supercapacitor should store much and deliver it fast. If it stores a charge $Q$ and gives it up in a time
$\tau$, then roughly
""",
        r"\text{energy} \sim QV, \qquad \text{power} \sim QV/\tau",
        r"""
Each point in the plots is one width, and up and to the left is better. A width is on the **Pareto front**
if no other is both fuller and faster. Only those are worth choosing.

In [EMIm][TFSI] at 0.5 V, charge and time peak at the same width, so the last bit of charge costs a great
deal of speed. In [EMIm][BF₄] the slowest widths are far from the fullest, and a designer can avoid them.
""",
        "In [EMIm][TFSI], compare the two ends of the front. What does the fullest width gain, and what does "
        "it cost? Then lower the voltage to 0.25 V. Is the fullest width still the slowest?",
        "At 0.5 V, 0.95 nm stores 2% more than 4 nm, and takes over eight times as long. At 0.25 V the "
        "fullest is 0.52 nm and the slowest 0.90 nm. The best width depends on the voltage as well as on "
        "the liquid.",
    ),
    "nonlinear": Lesson(
        "Large steps",
        "When does a spectrum stop predicting the charge?",
        "[EMIm][TFSI] in fMSA at 1.3 nm.",
        r"""
An impedance assumes **linear response**: twice the voltage moves twice the charge, in the same time. That
holds while the pore's filling hardly changes. The full model follows each kind of ion $i$ along the pore,
so conductance and capacitance change as it charges:
""",
        r"""\frac{\partial N_i}{\partial t} = \frac{D_i}{k_\mathrm{B}T}\,
\frac{\partial}{\partial x}\!\left(N_i \frac{\partial \mu_i}{\partial x}\right)""",
        r"""
For a step well below $k_\mathrm{B}T/e = 26$ mV the two agree, which is why spectra are measured with a few
millivolts. A working supercapacitor swings through volts, and its spectrum at rest no longer says how much
it takes up, or how fast.
""",
        "Try steps of 0.01, 0.1 and 0.5 V. How far apart do the two curves end, and which is higher?",
        "Linear response is too high: by under 1% at 0.01 V, by 18% at 0.1 V, and by a factor of 2 at 0.5 V. "
        "As the pore charges, each further volt adds less.",
    ),
    "carbon": Lesson(
        "Real carbon",
        "Why does real carbon hold so much less than metal?",
        "[EMIm][TFSI] in fMSA at 1 nm. The carbon's values are calibrated on measured cells.",
        r"""
So far the walls were an ideal metal, and the whole voltage acted on the ions. A real wall takes two shares
first. One falls across the **inner layer**, the thin gap between the ions and the wall's electrons. The
other is lost in the solid: carbon has few free states for electrons, so each one added needs more energy
than the last. That is its **quantum capacitance**.

The same charge sits on all three, so they are capacitors in series. For one wall,
""",
        r"\frac1C = \frac1{C_\mathrm{liquid}} + \frac1{C_\mathrm{inner}} + \frac1{C_\mathrm{quantum}}",
        r"""
The smallest capacitance takes the most voltage, and limits the whole. Here the liquid's is by far the
largest, so even a much better liquid would add little charge.
""",
        "Read the charge, and the voltage that reaches the liquid. Switch to metal: how much more does it "
        "hold? Now lower the metal's voltage to what reached the liquid before.",
        "Of 0.5 V, only 0.04 V reaches the liquid, and carbon holds 0.064 C/m². Metal holds 0.738, over "
        "eleven times as much. At 0.04 V it too holds 0.064: the ions respond only to their own share of the "
        "voltage.",
    ),
    "power": Lesson(
        "Power",
        "What limits a cell's power?",
        "A coin cell at 2.7 V, with an organic liquid and 0.8 nm pores. Diffusion in them is assumed 1000 "
        "times slower.",
        r"""
The current passes the contacts, the separator, the liquid in the film's gaps, and at last the pores. Their
resistances add up to the **equivalent series resistance (ESR)**. A cell at voltage $U$ gives the most power
to a load that equals its ESR:
""",
        r"P_\mathrm{peak} = \frac{U^2}{4\,\mathrm{ESR}}",
        r"""
The plot splits $Z'$ into those four parts. A fast signal meets only the contacts and the separator. A slow
one goes through the film and into the pores, and meets more.

A thicker film stores more, but its ions have further to go. A pore is about as long as a grain's radius,
and its time constant grows as that length squared. It pays to shrink the largest part first.
""",
        "Make the pores ten times shorter, 0.3 µm. Does the power rise a hundredfold? Then press Reset and "
        "thicken the film to 300 µm. What limits the cell now?",
        "No, only from 1.56 to 1.93 W: the contacts were the largest part, and they have not changed. At "
        "300 µm the capacitance triples, but the film makes 61% of the ESR, and the power falls to 1.06 W.",
    ),
}
