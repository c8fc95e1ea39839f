(** A gap bounds every improvement of its stage: by convexity before the last stage, and by LP duality in it. *)

From KStage Require Import Loads.

Section Stage.
  Variables (I : instance) (z z' : shares) (theta : nat -> Q) (k : nat).
  Hypotheses (V : valid I) (Z : feasible I z) (Z' : feasible I z') (Rk : k ∈ [stages I]).
  Hypothesis same_past : forall j t, total I z' (k - 1) j t == total I z (k - 1) j t.
  Notation K := (stages I).

  Lemma level_concave j t : j ∈ [offline I] -> (k < K)%nat ->
    let h := filled I z k j t in let h' := filled I z' k j t in
    capacity I j * (h' - F K k h') - capacity I j * (h - F K k h) <=
    (1 - f K k h) * sent I z' k j t - (1 - f K k h) * sent I z k j t.
  Proof.
    intros Rj L h h'.
    assert (B : 0 <= h <= 1) by (apply filled_bounds; auto; lia).
    assert (B' : 0 <= h' <= 1) by (apply filled_bounds; auto; lia).
    pose proof (scale_le _ _ _ (capacity_nonneg I V j Rj) (F_convex K k h h' L B B')).
    enough ((1 - f K k h) * (capacity I j * (h' - h)) <= (1 - f K k h) * (sent I z' k j t - sent I z k j t)) by lra.
    destruct (filled_cases I z V Z j Rj k t ltac:(lia)) as [[Full _] | C]; fold h in Full || fold h in C.
    - rewrite Full, f_at_1 by assumption. lra.
    - apply scale_le; [pose proof (f_bounds K k h L B); lra |].
      generalize (total_step I z j k t ltac:(lia)) (total_step I z' j k t ltac:(lia)) (same_past j t).
      generalize (held I z' V Z' j Rj k t ltac:(lia)). fold h'. minmax; lra.
  Qed.

  Lemma early_bound : (k < K)%nat ->
    objective I z' k - objective I z k <= gained I z theta z' k - gained I z theta z k.
  Proof.
    intro L. unfold objective. rewrite !gained_early, <- !sum_minus by assumption. apply sum_le; intros j Rj.
    rewrite <- !integral_scale, <- !integral_minus. apply integral_le; auto. intro. now apply level_concave.
  Qed.

  (** Below θ_j a vertex gains at most its room, and above θ_j at most what it is sent. *)
  Lemma last_bound : k = K -> (forall j, j ∈ [offline I] -> 0 <= theta j) ->
    value I z' k - value I z (k - 1) <=
    gained I z theta z' k + ∑ j ∈ [offline I], capacity I j * last_beta I z theta j.
  Proof.
    intros E T. unfold value. rewrite gained_by_vertex, <- sum_plus, <- sum_minus. apply sum_le; intros j Rj.
    set (rise t := capacity I j * filled I z' k j t - capacity I j * filled I z (k - 1) j t).
    set (q := Qmin (top_price I) (theta j)). pose proof (capacity_nonneg I V j Rj) as N.
    assert (Q0 : 0 <= q) by (apply Q.min_glb; auto using top_price_nonneg).
    assert (Below : integral I q rise <= capacity I j * last_beta I z theta j).
    { unfold last_beta. rewrite <- E, <- integral_scale.
      apply area_le; [apply Q.le_min_r | | right | now apply levels_ascending].
      - intro t. pose proof (filled_bounds I z' V Z' j Rj k t ltac:(lia)). unfold rise. nra.
      - intro t. pose proof (filled_bounds I z V Z j Rj (k - 1) t ltac:(lia)). nra. }
    assert (Above : integral I q (fun t => sent I z' k j t - rise t) <=
                    integral I (top_price I) (fun t => sent I z' k j t - rise t)).
    { apply integral_longer; [assumption | apply Q.le_min_l |]. intro t. unfold rise.
      pose proof (held_step I z' V Z' j Rj k t Rk).
      generalize (held I z V Z j Rj (k - 1) t ltac:(lia)) (held I z' V Z' j Rj (k - 1) t ltac:(lia)).
      rewrite same_past. lra. }
    assert (Sent : batch_sum I k (fun i c => amount I k i c j * z' k i c * gamma I z theta k j (price I k i c j)) +
                   integral I q (sent I z' k j) == integral I (top_price I) (sent I z' k j)).
    { unfold sent. rewrite !integral_revenue, <- batch_plus by auto using top_price_nonneg.
      apply batch_eq; intros i c Ri Rc. rewrite <- Qmult_plus_distr_r. apply Qmult_comp; [reflexivity |].
      unfold gamma. rewrite <- E, Nat.ltb_irrefl. pose proof (price_bounds I V k Rk i Ri c Rc j Rj) as P. cbv beta in P.
      generalize (Q.min_spec (top_price I) (theta j)). fold q. clear - P. clearbody q. minmax; lra. }
    rewrite !(integral_minus _ _ (sent I z' k j) rise) in Above.
    enough (integral I (top_price I) rise == capacity I j * integral I (top_price I) (filled I z' k j) -
                                             capacity I j * integral I (top_price I) (filled I z (k - 1) j)) by lra.
    unfold rise. now rewrite integral_minus, !integral_scale.
  Qed.
End Stage.

Lemma objective_last I z : objective I z (stages I) == value I z (stages I).
Proof.
  apply sum_eq; intros. apply Qmult_comp; [reflexivity |]. apply integral_eq; intro. rewrite F_last. ring.
Qed.

Lemma gap_bound_holds : gap_bound.
Proof.
  intros I z theta z' k (V & Z & T) Z' Rk Past.
  assert (P : forall j t, total I z' (k - 1) j t == total I z (k - 1) j t).
  { intros. apply sum_eq; intros. apply batch_eq; intros. do 2 (apply Qmult_comp; try reflexivity). apply Past; lia. }
  pose proof (gained_le_alphas I z theta z' k Rk Z'). destruct (Nat.eq_dec k (stages I)) as [E | N].
  - pose proof (last_bound I z z' theta k V Z Z' Rk P E T). subst k. rewrite !objective_last, gap_last. lra.
  - pose proof (early_bound I z z' theta k V Z Z' Rk P ltac:(lia)). rewrite gap_early by lia. lra.
Qed.
