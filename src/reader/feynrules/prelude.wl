(* What FeynRules defines before it reads a model. *)

FeynmanGauge = False;
FR$DSign = 1;
FR$CT = 0; (* counterterms are of higher order *)
MR$Definitions = {};
M$MixingsDescription = {};
M$vevs = {};
Thermscan$Representations = {};
AddGaugeRepresentation[rules__] := (Thermscan$Representations = Flatten[{Thermscan$Representations, rules}];);

(* Every index is summed over its components in the end, so these have nothing left to do. *)
ExpandIndices[x_, ___] := Expand[x];
OptimizeIndex[x_, ___] := x;
WeylToDirac[x_] := Expand[x];

(* Auxiliary fields are eliminated when superfields are expanded. *)
SolveEqMotionD[x_] := Expand[x];
SolveEqMotionF[x_] := Expand[x];
SF2Components[x_] := {x, {
  ScalarComponent[x], ThetaComponent[x], ThetabarComponent[x], ThetaThetabarComponent[x],
  Theta2Component[x], Thetabar2Component[x],
  Theta2ThetabarComponent[x], Thetabar2ThetaComponent[x], Theta2Thetabar2Component[x]}};
CSFKineticTerms[x___] := Expand[Thermscan$Kinetic[CSF, x]];
VSFKineticTerms[x___] := Expand[Thermscan$Kinetic[VSF, x]];

IdentityMatrix[n_Integer] := Table[KroneckerDelta[Thermscan$i, Thermscan$j], {Thermscan$i, n}, {Thermscan$j, n}];
Dual[FS][v_, mu_, nu_, a___] := Module[{rho$, tau$}, Eps[mu, nu, rho$, tau$] FS[v, rho$, tau$, a]/2];

(* A projector with a Lorentz index has a gamma matrix before it. *)
ProjM[mu_] := Ga[mu].ProjM;
ProjP[mu_] := Ga[mu].ProjP;
ProjM[mu_, r_, s_] := Module[{t$}, Ga[mu, r, t$] ProjM[t$, s]];
ProjP[mu_, r_, s_] := Module[{t$}, Ga[mu, r, t$] ProjP[t$, s]];

(* Multiplets and matrices that are written as lists. *)
del[{items___}, mu_] := Table[del[item$, mu], {item$, {items}}];
HC[{{top___}, rows___}] := Table[HC[row$[[column$]]], {column$, Length[{top}]}, {row$, {{top}, rows}}];
HC[{first_, rest___}] := HC /@ {first, rest};

(* Functions that follow from Sqrt, Exp, Sin and Cos. *)
Cot[x_] := Cos[x]/Sin[x];
Sec[x_] := 1/Cos[x];
Csc[x_] := 1/Sin[x];
Sinh[x_] := (Exp[x] - Exp[-x])/2;
Cosh[x_] := (Exp[x] + Exp[-x])/2;
Tanh[x_] := Sinh[x]/Cosh[x];
Cos[ArcTan[x_]] := 1/Sqrt[1 + x^2];
Sin[ArcTan[x_]] := x/Sqrt[1 + x^2];
Tan[ArcTan[x_]] := x;
Cos[ArcSin[x_]] := Sqrt[1 - x^2];
Sin[ArcSin[x_]] := x;
Tan[ArcSin[x_]] := x/Sqrt[1 - x^2];
Cos[ArcCos[x_]] := x;
Sin[ArcCos[x_]] := Sqrt[1 - x^2];
Tan[ArcCos[x_]] := Sqrt[1 - x^2]/x;
