(** Lagrange multipliers exist for a concave program that has a strictly feasible point. They are found one at a time,
    each as a supremum. This gives the duals of the greedy stages, which are linear programs. *)

From KStage Require Export Sums.

Section Lagrange.
  Context {X : Type} (mix : R -> X -> X -> X).

  Definition convex_set (domain : X -> Prop) :=
    forall a x y, 0 <= a <= 1 -> domain x -> domain y -> domain (mix a x y).
  Definition concave (phi : X -> R) := forall a x y, 0 <= a <= 1 -> a * phi x + (1 - a) * phi y <= phi (mix a x y).
  Definition affine (c : X -> R) := forall a x y, c (mix a x y) = a * c x + (1 - a) * c y.

  (** The multiplier is the most that a unit of violation gains. A point with slack loses at least as much for each
      unit, or a mixture of the two would be feasible and beat v. *)
  Lemma one_multiplier domain phi c v inside : convex_set domain -> concave phi -> affine c ->
    domain inside -> c inside < 0 -> (forall x, domain x -> c x <= 0 -> phi x <= v) ->
    exists theta, 0 <= theta /\ forall x, domain x -> phi x - theta * c x <= v.
  Proof.
    intros Convex Concave Affine Inside Slack Best.
    set (gains r := r = 0 \/ exists x, domain x /\ 0 < c x /\ r = (phi x - v) / c x).
    assert (Loses : forall y, domain y -> c y < 0 -> is_upper_bound gains ((v - phi y) / - c y)).
    { intros y Dy Cy r [-> | (x & Dx & Cx & ->)]; [pose proof (Best y Dy); apply le_div; lra |].
      pose proof (share_bounds (- c y) (c x - c y) ltac:(lra) ltac:(lra)) as A.
      pose proof (Concave _ x y A) as L. rewrite (Best _ (Convex _ x y A Dx Dy)) in L
        by (rewrite Affine; right; field; lra).
      apply (scale_le ((c x - c y) / (c x * - c y))), Rle_minus in L; [| apply le_div; nra].
      apply Rminus_le. rewrite <- L. right. field. lra. }
    destruct (completeness gains) as (theta & Upper & Least); [eexists; now apply (Loses inside) | exists 0;
      now left |].
    exists theta. split; [apply Upper; now left |]. intros x D. destruct (Rtotal_order (c x) 0) as [C | [C | C]].
    - pose proof (scale_le (- c x) _ _ ltac:(lra) (Least _ (Loses x D C))) as L.
      replace (- c x * (_ / _)) with (v - phi x) in L by (field; lra). lra.
    - pose proof (Best x D). rewrite C in *. lra.
    - pose proof (scale_le (c x) _ _ ltac:(lra) (Upper ((phi x - v) / c x) ltac:(right; eauto))) as L.
      replace (c x * (_ / _)) with (phi x - v) in L by (field; lra). lra.
  Qed.

  Lemma multipliers domain (c : nat -> X -> R) v inside n : convex_set domain -> (forall j, affine (c j)) ->
    domain inside -> (forall j, c j inside < 0) -> forall phi, concave phi ->
    (forall x, domain x -> (forall j, j ∈ [n] -> c j x <= 0) -> phi x <= v) ->
    exists theta, (forall j, 0 <= theta j) /\ forall x, domain x -> phi x - ∑ j ∈ [n], theta j * c j x <= v.
  Proof.
    intros Convex Affine Inside Slack. induction n; intros phi Concave Best.
    { exists (fun _ => 0). split; [intro; lra |]. intros x D. rewrite sum_O, Rminus_0_r. apply Best; [easy | lia]. }
    destruct (one_multiplier (fun x => domain x /\ forall j, j ∈ [n] -> c j x <= 0) phi (c (S n)) v inside)
      as (last & Last & Better); auto using Rlt_le.
    - intros a x y A [Dx Cx] [Dy Cy]. split; [auto |]. intros j Rj. rewrite Affine.
      specialize (Cx j Rj). specialize (Cy j Rj). nra.
    - intros x [D C] ?. apply Best; [easy |]. intros j Rj. destruct (Nat.eq_dec j (S n)) as [-> |];
        [easy | apply C; lia].
    - destruct (IHn (fun x => phi x - last * c (S n) x)) as (theta & P & Bound); [| auto |].
      { intros a x y A%(Concave a x y). rewrite Affine. lra. }
      exists (fun j => if (j =? S n)%nat then last else theta j). split; [intro j; now destruct (j =? S n)%nat |].
      intros x D%Bound. rewrite sum_S, Nat.eqb_refl, (sum_eq _ _ (fun j => theta j * c j x)); [lra |].
      intros j Rj. destruct (Nat.eqb_spec j (S n)); [lia | easy].
  Qed.
End Lagrange.

Lemma min_concave a m n u v : 0 <= a <= 1 ->
  a * Rmin m u + (1 - a) * Rmin n v <= Rmin (a * m + (1 - a) * n) (a * u + (1 - a) * v).
Proof.
  intro A. apply Rmin_glb; apply Rplus_le_compat; apply scale_le; auto using Rmin_l, Rmin_r; lra.
Qed.
