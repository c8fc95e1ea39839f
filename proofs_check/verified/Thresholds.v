(** What thresholds θ establish: the gap of a greedy stage, and a bound on the offline optimum. *)

From Verified Require Export Replay.

Definition surplus (theta : id -> Q) v p := Qmax 0 (sub p (theta v)).

(** Σ b_i·α_i *)
Definition dearest_demand rate : list (id * arrival) -> Q :=
  tally (fun a => copies (snd a) * largest (fun c => choice_worth rate (snd c)) (choices (snd a)))%Q.

Lemma worth_eq rate real c : (forall v p : _, Q2R (rate v p) = real v (Q2R p)) ->
  Q2R (choice_worth rate c) = real_worth real c.
Proof. intro E. unfold choice_worth. rewrite tally_eq. apply add_up_eq; intros. now rewrite Q2R_mult, E. Qed.

Section Thresholds.
  Variables (M : market) (given : list (id * Q)).
  Notation I := (instance_of M).
  Notation K := (stages I).

  Definition check_thresholds {A} place (vertices : list (id * A)) :=
    check_all_of place given vertices ;; every given (fun e => check_sign (place ++ " of") (fst e) (snd e)).

  (** The dual's objective for the arrivals [b], when they meet the state [s]. *)
  Definition dual_bound b s :=
    let theta := lookup 0%Q given in let size := lookup 0%Q (capacities M) in
    add (dearest_demand (surplus theta) b)
        (tally (fun '(v, _) => let t := theta v in sub (size v * t)%Q (revenue_below t (holds s v))) (capacities M)).

  Notation theta := (by_vertex M given).

  Lemma thresholds_ok {A} place (vertices : list (id * A)) : check_thresholds place vertices = Ok tt ->
    forall j, 0 <= theta j.
  Proof.
    intros [_ P]%then_ok j. apply (lookup_has (fun x : Q => 0 <= x)); [reals; lra |].
    now intros e E%(every_ok _ _ P)%sign_ok.
  Qed.

  Hypotheses (Proper : proper M) (Theta : forall j, 0 <= theta j).
  Let V := proper_valid M Proper.

  Definition linear_gain k i c := ∑ j ∈ [offline I], amount I k i c j * Rmax 0 (price I k i c j - theta j).

  Lemma demand_covers z k : feasible I z -> k ∈ [K] ->
    ∑ i ∈ [arrivals I k], count I k i * max_or_0 (configurations I k i) (linear_gain k i) <=
    dearest_demand (surplus (lookup 0%Q given)) (batch_at M k).
  Proof.
    intros Z Rk. unfold dearest_demand. rewrite tally_eq. apply (sum_under nobody); intros i Ri.
    destruct (Z k Rk i Ri) as [P B]. rewrite Q2R_mult.
    apply scale_le; [rewrite <- B; now apply sum_nonneg |]. apply max_or_0_le; [apply largest_ge |]. intros c Rc.
    unfold linear_gain. rewrite (gain_worth M Proper (fun j p => Rmax 0 (p - theta j)) (fun v p =>
      Rmax 0 (p - lookup 0%Q given v))) by auto.
    rewrite <- (worth_eq (surplus (lookup 0%Q given))).
    - now apply (proj2 (largest_ge (fun c => choice_worth _ (snd c)) _)), choice_in.
    - intros. unfold surplus. now reals.
  Qed.

  Lemma dual_bound_eq b s : Q2R (dual_bound b s) = dearest_demand (surplus (lookup 0%Q given)) b +
    ∑ j ∈ [offline I], (capacity I j * theta j - revenue_below (lookup 0%Q given (vertex M j)) (holds s (vertex M j))).
  Proof.
    unfold dual_bound. rewrite add_eq, tally_eq. apply (f_equal2 Rplus); [reflexivity |]. symmetry.
    apply (sum_over ("", 0%Q)); intros j _. rewrite (surjective_pairing (item _ _ _)). cbv zeta. now reals.
  Qed.

  Lemma greedy_gap greedy g z k : allowed M z -> (forall a c, In a (concat (batches M)) -> 0 <= share_in z (fst a) c) ->
    k ∈ [K] -> greedy k = true -> let before := replayed M z (k - 1) in
    schedule_gap greedy g I (shares_of M z) (fun _ => theta) k <=
    dual_bound (batch_at M k) before - (earned (replayed M z k) - earned before).
  Proof.
    intros A S Rk E. cbv zeta. unfold schedule_gap, schedule_gain. rewrite E, dual_bound_eq, !earned_value
      by (assumption || lia).
    assert (Parts : forall a a' b b' c, a <= a' -> b <= b' -> a + (b - c) <= a' + b' - c) by (intros; lra). apply Parts.
    - apply (demand_covers (shares_of M z) k); [apply A | easy].
    - apply sum_le; intros j Rj. rewrite <- (integral_mass I V)
        by (apply Theta || (apply holds_dearest; assumption || lia)).
      fold (theta j). rewrite <- (integral_const I (theta j) (capacity I j)), <- integral_minus, <- integral_scale
        by easy.
      apply integral_le; [assumption |]. intro t. rewrite <- holds_filled by (assumption || lia). lra.
  Qed.

  Lemma offline_bound z x : lp_feasible I z x -> lp_value I x <= dual_bound (everyone M) start.
  Proof.
    intros (Z & X & Capacity). rewrite dual_bound_eq.
    set (gained k j := batch_sum I k (fun i c => z k i c * (amount I k i c j * Rmax 0 (price I k i c j - theta j)))).
    apply Rle_trans with (∑ j ∈ [offline I], (∑ k ∈ [K], gained k j + theta j * capacity I j)).
    - apply sum_le; intros j Rj. eapply Rle_trans; [| apply Rplus_le_compat_l, scale_le, Capacity; auto].
      rewrite <- sum_scale, <- sum_plus. apply sum_le; intros k Rk. unfold gained.
      rewrite <- batch_scale, <- batch_plus. apply batch_le; intros i c Ri Rc.
      generalize (X k Rk i Ri c Rc j Rj). cbv beta. generalize (price I k i c j) (amount I k i c j) (theta j).
      intros p a t B.
      destruct (max_cases 0 (p - t)) as [[? ->] | [? ->]]; nra.
    - rewrite sum_plus. apply Rplus_le_compat; [| apply sum_le; intros; change (revenue_below _ _) with 0%Q; reals;
        lra].
      unfold dearest_demand, everyone. rewrite sum_swap, tally_eq, add_up_flat. apply (sum_under []); intros k Rk.
      rewrite <- tally_eq. eapply Rle_trans; [| apply (demand_covers z k Z Rk)]. unfold gained. rewrite batch_swap.
      apply sum_le; intros i Ri. destruct (Z k Rk i Ri) as [P B]. rewrite Rmult_comm.
      eapply Rle_trans; [| apply scale_le, B; apply max_or_0_nonneg]. rewrite <- sum_scale. apply sum_le; intros c Rc.
      rewrite sum_scale, (Rmult_comm (max_or_0 _ _)).
      apply scale_le; [auto | now apply (max_or_0_ge _ (linear_gain k i))].
  Qed.
End Thresholds.
