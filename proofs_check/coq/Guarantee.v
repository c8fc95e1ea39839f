(** The paper's dual assignment: its objective is the value plus the gaps, and it is Γ(K)-feasible. *)

From KStage Require Export Loads.

Section Dual.
  Variables (I : instance) (z : shares) (theta : nat -> Q).
  Hypotheses (V : valid I) (Z : feasible I z) (T : forall j, j ∈ [offline I] -> 0 <= theta j).
  Notation K := (stages I).
  Let some_stage : (1 <= K)%nat := proj1 V.

  Definition paid j t k := (filled I z k j t - filled I z (k - 1) j t) * f K k (filled I z k j t).
  Definition early_beta j := integral I (top_price I) (fun t => sum (K - 1) (paid j t)).
  Definition beta j := early_beta j + last_beta I z theta j.

  (** Whatever is disposed of meets a full level, where 1 − f_k is 0. *)
  Lemma level_balances j t k : j ∈ [offline I] -> k ∈ [K - 1] ->
    (1 - f K k (filled I z k j t)) * sent I z k j t + capacity I j * paid j t k ==
    capacity I j * filled I z k j t - capacity I j * filled I z (k - 1) j t.
  Proof.
    intros Rj Rk. unfold paid. pose proof (total_step I z j k t ltac:(lia)) as Step.
    pose proof (sent_nonneg I z V Z j Rj k t ltac:(lia)).
    destruct (filled_cases I z V Z j Rj k t ltac:(lia)) as [[-> _] | C]; [rewrite f_at_1 by lia; ring |].
    destruct (filled_cases I z V Z j Rj (k - 1) t ltac:(lia)); [lra |].
    setoid_replace (sent I z k j t) with (capacity I j * filled I z k j t - capacity I j * filled I z (k - 1) j t)
      by lra. ring.
  Qed.

  Lemma stage_balances k : k ∈ [K - 1] ->
    alphas I z theta k + ∑ j ∈ [offline I], capacity I j * integral I (top_price I) (fun t => paid j t k) ==
    gap I z theta k + (value I z k - value I z (k - 1)).
  Proof.
    intro Rk. rewrite gap_early by lia. unfold value. rewrite <- sum_minus.
    enough (Move : forall a b c d, b + c == d -> a + c == a - b + d); [apply Move | intros; lra].
    rewrite gained_early, <- sum_plus by (assumption || lia). apply sum_eq; intros j Rj.
    rewrite <- !integral_scale, <- integral_plus, <- integral_minus. apply integral_eq; intro. now apply level_balances.
  Qed.

  Lemma value_first : value I z 0 == 0.
  Proof.
    apply sum_zero; intros j Rj. rewrite <- integral_scale, (integral_eq _ _ _ _ (held_first I z V Z j Rj)).
    apply integral_zero.
  Qed.

  Lemma dual_objective :
    sum K (alphas I z theta) + ∑ j ∈ [offline I], capacity I j * beta j == value I z K + sum K (gap I z theta).
  Proof.
    pose proof (sum_eq _ _ _ stage_balances) as E. rewrite !sum_plus, sum_telescope, value_first, sum_swap in E.
    rewrite (sum_eq (offline I) _ (fun j => capacity I j * early_beta j)) in E
      by (intros; unfold early_beta; now rewrite sum_scale, (integral_sum I _ _ (fun k t => paid i t k))).
    rewrite (sum_eq (offline I) _ (fun j => capacity I j * early_beta j + capacity I j * last_beta I z theta j))
      by (intros; unfold beta; ring).
    rewrite !(sum_last K), gap_last, sum_plus by assumption. lra.
  Qed.

  Section Vertex.
    Variable j : nat.
    Hypothesis Rj : j ∈ [offline I].
    Let bounds := filled_bounds I z V Z j Rj.

    Lemma paid_nonneg t k : k ∈ [K - 1] -> 0 <= paid j t k.
    Proof.
      intro Rk. pose proof (filled_rises I z V Z j Rj k t ltac:(lia)).
      apply Qmult_le_0_compat; [lra | apply f_bounds; [| apply bounds]; lia].
    Qed.

    Lemma gamma_nonneg k p : 0 <= gamma I z theta k j p.
    Proof.
      unfold gamma. destruct (Nat.ltb_spec k K) as [L | L]; [| apply Q.le_max_l].
      apply integral_nonneg; auto. intro t. pose proof (f_bounds K k _ L (bounds k t ltac:(lia))). lra.
    Qed.

    Lemma room_nonneg t : 0 <= 1 - filled I z (K - 1) j t.
    Proof. pose proof (bounds (K - 1) t ltac:(lia)). lra. Qed.

    Lemma early_beta_nonneg : 0 <= early_beta j.
    Proof. apply integral_nonneg; auto. intro. apply sum_nonneg, paid_nonneg. Qed.

    Lemma last_beta_nonneg : 0 <= last_beta I z theta j.
    Proof. apply integral_nonneg; auto using room_nonneg. Qed.

    (** The polynomial lemma, applied at each price level up to p. *)
    Lemma levels_covered k p : 0 < capacity I j -> (k < K)%nat -> 0 <= p <= top_price I ->
      Gamma K * p <= integral I p (fun t => 1 - f K k (filled I z k j t)) + early_beta j.
    Proof.
      intros N L [P Top].
      assert (integral I p (fun t => sum (K - 1) (paid j t)) <= early_beta j)
        by (apply integral_longer; auto; intro; apply sum_nonneg, paid_nonneg).
      enough (E : integral I p (fun _ => Gamma K) <=
                  integral I p (fun t => 1 - f K k (filled I z k j t) + sum (K - 1) (paid j t)))
        by (rewrite integral_const, integral_plus in E by assumption; lra).
      apply integral_le; auto. intro t.
      pose proof (sum_prefix k (K - 1) (paid j t) ltac:(lia) (paid_nonneg t)).
      destruct (telescoped K k (fun s => filled I z s j t) L) as [_ Bound].
      - pose proof (held_first I z V Z j Rj t). nra.
      - intros. apply filled_rises; auto. lia.
      - apply bounds. lia.
      - change (f K k (filled I z k j t) - sum k (paid j t) <= 1 - Gamma K) in Bound. lra.
    Qed.

    Lemma dual_feasible k p : 0 < capacity I j -> 0 <= p <= top_price I ->
      Gamma K * p <= gamma I z theta k j p + beta j.
    Proof.
      intros N P. unfold gamma, beta. pose proof last_beta_nonneg. destruct (Nat.ltb_spec k K) as [L | _].
      - pose proof (levels_covered k p N L P). lra.
      - specialize (T j Rj). pose proof (Gamma_bounds K some_stage).
        pose proof (levels_covered (K - 1) (Qmin p (theta j)) N ltac:(lia) ltac:(minmax; lra)) as C.
        rewrite (integral_eq _ _ _ (fun t => 1 - filled I z (K - 1) j t)) in C by (intro; now rewrite f_linear by lia).
        assert (Short : integral I (Qmin p (theta j)) (fun t => 1 - filled I z (K - 1) j t) <= last_beta I z theta j)
          by (apply integral_longer; auto using room_nonneg, Q.le_min_r).
        revert C Short. minmax; nra.
    Qed.

    (** A vertex of capacity 0 takes any β at no cost. *)
    Lemma vertex_covered : exists b, 0 <= b /\ capacity I j * b == capacity I j * beta j /\
      forall k p, 0 <= p <= top_price I -> Gamma K * p <= gamma I z theta k j p + b.
    Proof.
      pose proof (capacity_nonneg I V j Rj). destruct (Qlt_le_dec 0 (capacity I j)) as [N | N].
      - exists (beta j). pose proof early_beta_nonneg. pose proof last_beta_nonneg.
        repeat split; [unfold beta; lra | auto using dual_feasible].
      - exists (top_price I). split; [apply top_price_nonneg |]. split.
        + setoid_replace (capacity I j) with 0 by lra. ring.
        + intros k p P. pose proof (gamma_nonneg k p). pose proof (Gamma_bounds K some_stage). nra.
    Qed.
  End Vertex.

  Lemma weak_duality z' x : lp_feasible I z' x ->
    Gamma K * lp_value I x <= sum K (alphas I z theta) + ∑ j ∈ [offline I], capacity I j * beta j.
  Proof.
    intros (Z' & X & Capacity).
    apply Qle_trans with (sum K (gained I z theta z') + ∑ j ∈ [offline I], capacity I j * beta j);
      [| apply Qplus_le_l, sum_le; intros; now apply gained_le_alphas].
    rewrite (sum_eq K _ _ (fun k _ => gained_by_vertex I z theta z' k)), sum_swap, <- sum_plus.
    unfold lp_value. rewrite <- sum_scale. apply sum_le; intros j Rj.
    destruct (vertex_covered j Rj) as (b & B & <- & Covered).
    pose proof (scale_le b _ _ B (Capacity j Rj)) as Cost. rewrite (Qmult_comm b (capacity I j)) in Cost.
    eapply Qle_trans; [| apply Qplus_le_r, Cost].
    rewrite <- !sum_scale, <- sum_plus. apply sum_le; intros k Rk.
    rewrite <- !batch_scale, <- batch_plus. apply batch_le; intros i c Ri Rc.
    specialize (Covered k _ (price_bounds I V k Rk i Ri c Rc j Rj)). specialize (X k Rk i Ri c Rc j Rj).
    pose proof (gamma_nonneg j Rj k (price I k i c j)). cbv beta in X. nra.
  Qed.
End Dual.

Lemma guarantee_holds : guarantee.
Proof.
  intros I z theta z' x (V & Z & T) X. rewrite (weak_duality I z theta V Z T z' x X), dual_objective by assumption.
  apply Qle_refl.
Qed.
