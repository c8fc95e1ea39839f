(** Water-filling is optimal in every stage of the paper's schedule, whatever K is. *)

From KStage Require Import Matching.

(** An allocation z is best for the gains g if it uses only the greatest, and is used up unless none is positive. *)
Lemma only_the_greatest n (g z z' : nat -> R) b : sum n z' <= b ->
  (forall j, j ∈ [n] -> 0 <= g j /\ 0 <= z j /\ 0 <= z' j) ->
  (forall j, j ∈ [n] -> 0 < g j -> sum n z = b /\ forall c, c ∈ [n] -> 0 < z c -> g j <= g c) ->
  ∑ j ∈ [n], g j * z' j <= ∑ j ∈ [n], g j * z j.
Proof.
  intros B P Best. assert (0 <= sum n z') by (apply sum_nonneg, P).
  apply Rle_trans with (max_or_0 n g * sum n z').
  { rewrite <- sum_scale. apply sum_le; intros j Rj. apply scale_le_r; [now apply max_or_0_ge | now apply P]. }
  assert (Some : 0 <= ∑ j ∈ [n], g j * z j) by (apply sum_nonneg; intros j Rj%P; now apply Rmult_le_pos).
  destruct (Rlt_le_dec 0 (sum n z')) as [Pos |]; [| replace (sum n z') with 0 by lra; lra].
  replace (∑ j ∈ [n], g j * z j) with ((∑ j ∈ [n], g j * z j) / sum n z' * sum n z') by (field; lra).
  apply scale_le_r; [| easy].
  apply max_or_0_le; [| intros j Rj]; apply le_div; try lra. destruct (Rlt_le_dec 0 (g j)) as [G |]; [| nra].
  destruct (Best j Rj G) as [Used Greatest]. apply Rle_trans with (g j * sum n z); [apply scale_le; lra |].
  rewrite <- sum_scale. apply sum_le; intros c Rc. specialize (P c Rc). specialize (Greatest c Rc).
  destruct (Rlt_le_dec 0 (z c)); [apply scale_le_r; lra | replace (z c) with 0 by lra; lra].
Qed.

Lemma f_of_any_stage K k x y : (k <= K)%nat -> 0 <= x -> x <= y -> y <= 1 -> f K k x <= f K k y <= 1 /\ f K k 1 = 1.
Proof.
  intros L X XY Y. destruct (Nat.eq_dec k K) as [-> |].
  - rewrite !f_last. destruct (equals_spec x 1), (equals_spec y 1), (equals_spec 1 1); simpl; lra.
  - split; [split; [apply f_rises | apply f_bounds] | apply f_at_1]; lia || lra.
Qed.

Section WaterFilling.
  Variables (K n : nat) (arrivals : nat -> nat) (capacity : nat -> R) (count : nat -> nat -> R).
  Variables (edge : nat -> nat -> nat -> bool) (z z' : shares) (k : nat).
  Notation I := (matching K n arrivals capacity count (fun _ => 1) edge).
  Hypotheses (V : valid I) (W : water_filled I edge z) (Z' : feasible I z') (Rk : k ∈ [K]).
  Let Z := proj1 W.
  Let worth_more j := 1 - f K k (filled I z k j 1).

  Lemma arrival_is_best i : i ∈ [arrivals k] ->
    ∑ j ∈ [n], worth_more j * indicator (edge k i j) * z' k i j <= ∑ j ∈ [n],
      worth_more j * indicator (edge k i j) * z k i j.
  Proof.
    intro Ri. assert (B : forall j, j ∈ [n] -> 0 <= filled I z k j 1 <= 1) by (intros; now apply filled_bounds).
    pose proof (fun x y => f_of_any_stage K k x y (proj2 Rk)) as Rises. unfold worth_more.
    apply (only_the_greatest n _ (z k i) (z' k i) (count k i)); [now apply Z' | |]; intros j Rj;
      pose proof (B j Rj) as Bj.
    - split; [| split; [now apply Z | now apply Z']]. apply Rmult_le_pos; [| apply indicator_nonneg].
      pose proof (Rises 0 (filled I z k j 1)). lra.
    - destruct (edge k i j) eqn:E; cbn [indicator]; [intro Pos | lra].
      destruct (proj2 W k Rk i Ri j Rj E) as [Least Used]. split.
      + apply Used, Rnot_le_lt. intro. pose proof (Rises 1 (filled I z k j 1)). lra.
      + intros c Rc [-> Lower]%(Least c Rc). pose proof (Rises _ _ (proj1 (B c Rc)) Lower). cbn [indicator]. lra.
  Qed.

  Lemma stage_is_optimal : objective I (switch z k z') k <= objective I z k.
  Proof.
    destruct (paper_integrals K (proj1 V)) as [Rises Integrals]. rewrite !objective_by_load by easy.
    rewrite (sum_le _ _ (fun j => 1 * worth K k (capacity j) (load I z k j) + ∑ i ∈ [arrivals k],
      (worth_more j * indicator (edge k i j) * z' k i j - worth_more j * indicator (edge k i j) * z k i j))).
    - rewrite sum_plus, sum_swap. set (gains := sum (arrivals k) _). enough (gains <= 0) by lra.
      unfold gains. rewrite (sum_le _ _ (fun _ => 0)), sum_const; [lra |]. intros i Ri%arrival_is_best.
      rewrite sum_minus. lra.
    - intros j Rj. rewrite !Rmult_1_l. eapply Rle_trans;
        [apply (below_tangent _ _ _ _ Rises Integrals k _ (load I z k j)); try apply load_nonneg;
          auto using switch_feasible;
         try apply Rk; now apply V |].
      apply Rplus_le_compat_l. replace (slope _ _ _ _) with (worth_more j).
      + rewrite load_switch, !load_added, (sum_last k) by easy. unfold added at 2 4.
        rewrite (sum_eq _ (fun i => _ - _) (fun i =>
          worth_more j * (indicator (edge k i j) * z' k i j - indicator (edge k i j) * z k i j))),
          sum_scale, sum_minus by (intros; ring). lra.
      + unfold worth_more, slope. rewrite filled_share, total_load by easy. indicators; [| lra]. rewrite Rmult_1_l.
        unfold f. now destruct (k <? K)%nat.
  Qed.
End WaterFilling.

Lemma water_filling_guarantee_holds : water_filling_guarantee.
Proof.
  intros K n arrivals capacity count edge z z' x I V W. apply (optimal_stages_guarantee I z z' x V).
  split; [apply W |]. intros. now apply stage_is_optimal.
Qed.

Lemma balance_guarantee_holds : balance_guarantee.
Proof. intros arrivals n. apply water_filling_guarantee_holds. Qed.
