"""Right-hand sides with switches, as users write them, with their true final states."""

import math
from typing import NamedTuple

from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq


class Case(NamedTuple):
    start: str
    rates: str
    end: list[float]
    subroutines: str = ""

    @property
    def text(self):
        blocks = {"INPUT": self.start, "FMODELE": self.rates, "SUBROUTINES": self.subroutines}
        sets = (
            f"$SET({name})\n" + "".join(map(_indented, code.strip().splitlines())) + "$ENDSET\n"
            for name, code in blocks.items()
            if code
        )
        return "".join(sets) + f"$MODEL='NO'; $NE={len(self.end)}\n$BATCH\n$STANDARD\n"


def _indented(line):
    label, _, rest = line.strip().partition(" ")
    return f"{label:<5} {rest}\n" if label.isdigit() else f"      {line.strip()}\n"


def infused(pulses, end, rate=100, decay=0.1):
    """The solution of y' = rate - decay*y within the pulses, and of y' = -decay*y between them."""
    return sum(
        rate / decay * (math.exp(-decay * (end - b)) - math.exp(-decay * (end - a)))
        for a, b in pulses
    )


WEEK = "TAMAX=168"
DAILY = [infused([(24 * day + 5, 24 * day + 5.25) for day in range(7)], 168)]
SCHEDULE = f"""
    {WEEK}
    DIMENSION TS(15),US(15)
    DO I=1,7
      TS(2*I-1)=24*I-19; TS(2*I)=24*I-18.75; US(2*I)=100
    END DO
    TS(15)=1D9
"""


def _daily(code, start=WEEK, subroutines=""):
    return Case(start, f"U=0\n{code}\nFE=U-0.1*YA(1)", DAILY, subroutines)


# One infusion of a quarter of an hour each day, spelled in many ways.
INFUSIONS = {
    "mod": _daily("W=DMOD(TA,24D0)\nIF (W.GE.5.AND.W.LT.5.25) U=100"),
    "int": _daily("W=TA-24*INT(TA/24)\nIF (W.GE.5.AND.W.LT.5.25) U=100"),
    "aint": _daily("IF (ABS(TA-24*AINT(TA/24)-5.125).LT.0.125) U=100"),
    "anint": _daily("IF (DIM(0.125D0,DABS(TA-5.125-24*DNINT((TA-5.125)/24))).GT.0) U=100"),
    "floor": _daily("U=100*(FLOOR((TA-5)/24)-FLOOR((TA-5.25)/24))"),
    "ceiling": _daily("U=100*(CEILING((TA-5)/24)-CEILING((TA-5.25)/24))"),
    "nint": _daily("IF (MOD(NINT(4*TA-0.5),96).EQ.20) U=100"),
    "sign": _daily("W=MOD(TA,24.0)\nU=SIGN(50D0,W-5)-DSIGN(50D0,W-5.25)"),
    "max": _daily("W=MOD(TA,24.0)\nU=800*MAX(0.0,MIN(W-5,5.25-W,1.0))*2")._replace(
        end=[
            sum(
                quad(
                    lambda t, a=24 * day + 5: (
                        1600 * min(t - a, a + 0.25 - t) * math.exp(-0.1 * (168 - t))
                    ),
                    24 * day + 5,
                    24 * day + 5.25,
                    points=[24 * day + 5.125],
                )[0]
                for day in range(7)
            )
        ]
    ),
    "else": _daily(
        "W=TA\nIF (KE.EQ.2) THEN\nU=1\nELSE\nW=MOD(W,24.0)\nIF (W.GE.5.AND.W.LT.5.25) U=100\nEND IF"
    ),
    "assignment": _daily("K=4*TA\nIF (MOD(K,96).EQ.20) U=100"),
    "logical": _daily("LOGICAL ON\nON=MOD(TA,24.0).GE.5.NEQV.MOD(TA,24.0).GE.5.25\nIF (ON) U=100"),
    "arithmetic if": _daily(
        "W=MOD(TA,24.0)\nIF (W-5) 3,1,1\n1 IF (W-5.25) 2,3,3\n2 U=100\n3 CONTINUE"
    ),
    "computed go to": _daily("GO TO (1) MOD(INT(4*TA),96)-19\nGO TO 2\n1 U=100\n2 CONTINUE"),
    "select case": _daily("SELECT CASE (MOD(INT(4*TA),96))\nCASE (20)\nU=100\nEND SELECT"),
    "subscript": _daily(
        "U=US(MIN(INT(4*TA)+1,672))",
        f"{WEEK}\nDIMENSION US(672)\nDO I=21,672,96\nUS(I)=100\nEND DO",
    ),
    "loop bound": _daily("DO I=INT((TA+18.75)/24)+1,INT((TA+19)/24)\nU=U+100\nEND DO"),
    "real loop": _daily("DO W=5,TA,24\nU=U+100\nEND DO\nDO W=5.25,TA,24\nU=U-100\nEND DO"),
    "subtraction": _daily(
        "W=TA\n1 IF (W.GE.24) THEN\nW=W-24\nGO TO 1\nEND IF\nIF (W.GE.5.AND.W.LT.5.25) U=100"
    ),
    "search": _daily("DO I=1,15\nIF (TA.LT.TS(I)) EXIT\nEND DO\nU=US(I)", SCHEDULE),
    "binary search": _daily(
        """
        LO=0; IHI=15
        DO WHILE (IHI-LO.GT.1)
          MID=(LO+IHI)/2
          IF (TA.LT.TS(MID)) THEN
            IHI=MID
          ELSE
            LO=MID
          END IF
        END DO
        U=US(IHI)
        """,
        SCHEDULE,
    ),
    "remembered place": _daily(
        "IF (TA.GE.TS(K)) K=K+1\nIF (K.GT.1) THEN\nIF (TA.LT.TS(K-1)) K=K-1\nEND IF\nU=US(K)",
        SCHEDULE + "K=1",
    ),
    "next time": _daily(
        "IF (TA.GE.TNEXT) THEN\nON=1-ON; TNEXT=TNEXT+23.75-23.5*ON\nEND IF\nU=100*ON",
        f"{WEEK}; TNEXT=5; ON=0",
    ),
    "durations": _daily(
        "W=5\nDO I=1,7\nIF (TA.GE.W.AND.TA.LT.W+0.25) U=100\nW=W+24\nEND DO",
    ),
    "statement function": _daily(
        "U=100*(STEP(MOD(TA,24.0)-5)-STEP(MOD(TA,24.0)-5.25))",
        f"STEP(A)=0.5+SIGN(0.5,A)\n{WEEK}",
    ),
    "routines": _daily(
        "EXTERNAL HOUR\nCALL PUMP(HOUR,TA,U)",
        subroutines="""
        SUBROUTINE PUMP(CLOCK,T,U)
        IF (CLOCK(T).LT.5) RETURN
        IF (CLOCK(T).LT.5.25) U=100
        END
        FUNCTION HOUR(T)
        HOUR=MOD(T,24.0)
        END
        """,
    ),
    "common": _daily(
        "COMMON /P/ T,U\nT=TA\nCALL PUMP",
        subroutines="""
        SUBROUTINE PUMP
        COMMON /P/ T,U
        IF (ABS(MOD(T,24.0)-5.125).LT.0.125) U=100
        END
        """,
    ),
    "with a peak": _daily(
        "IF (ABS(MOD(TA,24.0)-5.125).LT.0.125) U=100\nIF (YA(1).GT.PEAK) PEAK=YA(1)\nN=N+1"
    ),
}


def _pulse(rate, area):
    return Case("TAMAX=100", f"W=(TA-37.3)/0.01\nFE={rate}", [0.01 * area])


PULSES = {
    "gaussian": _pulse("EXP(-((TA-37.3)/0.01)**2)", math.sqrt(math.pi)),
    "product": _pulse("EXP(-0.5*W*W)", math.sqrt(2 * math.pi)),
    "rational": _pulse("1/(1+W**4)", math.pi / math.sqrt(2)),
    "secant": _pulse("1/COSH(W)", math.pi),
}


def _thermostat(end):
    """y' = 3*on - 0.1*(y - 5) from 20, switched off at 22 and on at 18."""
    time, y, is_on = 0, 20, True
    while True:
        goal, limit = (35, 22) if is_on else (5, 18)
        length = 10 * math.log((y - goal) / (limit - goal))
        if time + length > end:
            return [goal + (y - goal) * math.exp(-0.1 * (end - time))]
        time, y, is_on = time + length, limit, not is_on


def _heated(code):
    return Case("YA(1)=20; ION=1; TAMAX=30", f"{code}\nFE=3*ION-0.1*(YA(1)-5)", _thermostat(30))


THERMOSTATS = {
    "two tests": _heated("IF (YA(1).GT.22) ION=0\nIF (YA(1).LT.18) ION=1"),
    "guarded": _heated("IF (ION.EQ.1.AND.YA(1).GT.22) ION=0\nIF (ION.EQ.0.AND.YA(1).LT.18) ION=1"),
    "nested": _heated(
        "IF (ION.EQ.1) THEN\nIF (YA(1).GT.22) ION=0\nELSE\nIF (YA(1).LT.18) ION=1\nEND IF"
    ),
    "moving limit": _heated("IF (YA(1).GT.18+4*ION) THEN\nION=0\nELSE\nION=1\nEND IF"),
    "set afterwards": Case(
        "YA(1)=20; ION=1; TAMAX=30",
        "FE=3*ION-0.1*(YA(1)-5)\nIF (YA(1).GT.22) ION=0\nIF (YA(1).LT.18) ION=1",
        _thermostat(30),
    ),
}


def _root(y):
    return brentq(lambda z: z**3 + z - y, -10, 10, xtol=1e-15)


def _implicit(code):
    """y' = pulse - z with z**3 + z = y, for which t = -(1.5*z*z + log z) without the pulse."""
    y = [2.0]
    for span, pulse in (((0, 3), 0), ((3, 3.01), 100), ((3.01, 6), 0)):
        run = solve_ivp(lambda _, y, u=pulse: [u - _root(y[0])], span, y, rtol=1e-11, atol=1e-12)
        y = run.y[:, -1]
    rates = f"{code}\nFE=-Z\nIF (TA.GT.3.AND.TA.LT.3.01) FE=FE+100"
    return Case("YA(1)=2; Z=1; TAMAX=6", rates, list(y))


_NEWTON_STEP = "DZ=(Z**3+Z-YA(1))/(3*Z*Z+1)\nZ=Z-DZ"
ITERATIONS = {
    "newton": _implicit(f"Z=1\n1 {_NEWTON_STEP}\nIF (ABS(DZ).GT.1D-13) GO TO 1"),
    "warm start": _implicit(
        f"DO I=1,50\n{_NEWTON_STEP}\nIF (ABS(DZ).LT.1D-13) GO TO 1\nEND DO\nSTOP 1\n1 CONTINUE"
    ),
    "bisection": _implicit(
        """
        A=-10; B=10
        DO I=1,55
          Z=(A+B)/2
          IF (Z**3+Z.GT.YA(1)) THEN
            B=Z
          ELSE
            A=Z
          END IF
        END DO
        """
    ),
    "within another loop": _implicit(
        f"""
        DO J=1,2
          1 {_NEWTON_STEP}
          IF (ABS(DZ).GT.1D-13) GO TO 1
          FE=-Z
          IF (TA.GT.3.AND.TA.LT.3.01) FE=FE+100
        END DO
        RETURN
        """
    ),
    "in a routine": _implicit("CALL SOLVE(YA(1),Z)")._replace(
        subroutines="""
        SUBROUTINE SOLVE(Y,Z)
        DIMENSION W(1)
        W(1)=1
        1 CALL STEP(Y,W,DZ)
        IF (ABS(DZ).GT.1D-13) GO TO 1
        Z=W(1)
        END
        SUBROUTINE STEP(Y,W,DZ)
        DIMENSION W(1)
        DZ=(W(1)**3+W(1)-Y)/(3*W(1)**2+1)
        W(1)=W(1)-DZ
        END
        """
    ),
}

# Each has a switch that keeps the code behind it from failing.
GUARDS = {
    "root": Case("YA(1)=1; TAMAX=3", "FE=-1\nIF (YA(1).GT.0) FE=FE+0*SQRT(YA(1))", [-2]),
    "subscript": Case(
        "YA(1)=0.5; TAMAX=10\nDIMENSION V(3)\nV(1)=1; V(2)=2; V(3)=4",
        "FE=1\nIF (YA(1).LT.3) FE=V(INT(YA(1))+1)",
        [3 + 10 - 1.25],
    ),
    "histogram": Case(
        "TAMAX=10\nDIMENSION N(4)",
        "W=MOD(TA,4.0)\nN(INT(W)+1)=1\nFE=W",
        [18],
    ),
    "endless loop": Case(
        "YA(1)=1; TAMAX=3",
        """
        FE=-1
        IF (YA(1).GT.0) THEN
          Z=YA(1)
          DO WHILE (Z.LT.1)
            Z=2*Z
          END DO
          FE=FE+0*Z
        END IF
        """,
        [-2],
    ),
    "stop beside the start": Case("TAMAX=3", "IF (YA(1).LT.0) STOP 'negative'\nFE=TA**3", [81 / 4]),
    "stop": Case(
        "YA(1)=1; TAMAX=3",
        "IF (YA(1).LT.0.25) STOP 'empty'\nFE=0\nIF (TA.LT.0.7) FE=-1",
        [0.3],
    ),
}

RESTING = {
    "two blocks": Case(
        "YA(2)=3; YA(4)=-1; TAMAX=100",
        """
        IF (KE.EQ.1.OR.KE.EQ.3) FE=YA(KE+1)
        IF (KE.EQ.2) FE=-SIGN(0.5D0,YA(2))
        IF (KE.EQ.4) FE=-SIGN(2D0,YA(4))
        """,
        [9, 0, -0.25, 0],
    ),
    "three vessels": Case(
        "Q(A)=SIGN(SQRT(ABS(A)),A)\nYA(1)=9; YA(2)=1; YA(3)=2; TAMAX=86400",
        """
        FE=0
        IF (KE.GT.1) FE=FE+Q(YA(KE-1)-YA(KE))
        IF (KE.LT.3) FE=FE-Q(YA(KE)-YA(KE+1))
        """,
        [4, 4, 4],
    ),
    "draining": Case("YA(1)=4; TAMAX=100", "FE=-SQRT(MAX(YA(1),0D0))", [0]),
    "relay": Case("YA(1)=20; TAMAX=100", "FE=-0.1*(YA(1)-5)\nIF (YA(1).LT.21) FE=FE+3", [21]),
    "stick and slip": Case(
        "YA(1)=4.5; TAMAX=50",
        "IF (KE.EQ.1) FE=YA(2)\nIF (KE.EQ.2) FE=-YA(1)-SIGN(1D0,YA(2))",
        [0.5, 0],
    ),
}

CASES = {
    f"{kind}, {name}": case
    for kind, cases in {
        "infusion": INFUSIONS,
        "pulse": PULSES,
        "thermostat": THERMOSTATS,
        "iteration": ITERATIONS,
        "guard": GUARDS,
        "rest": RESTING,
    }.items()
    for name, case in cases.items()
}
