(* What FeynRules defines before it reads a model. *)

FeynmanGauge = False;
FR$DSign = 1;
FR$CT = 0; (* counterterms are of higher order *)
MR$Definitions = {};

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
Dual[FS][v_, mu_, nu_, a___] := Module[{rho, tau}, Eps[mu, nu, rho, tau] FS[v, rho, tau, a]/2];
