(** Lemmas 2 and 3 and Corollary 1. The multipliers are the gains of the dual assignment. Stationarity is then an
    identity, and complementary slackness says that the gap is 0 and that only full levels drop anything. *)

From KStage Require Export Algorithm2.

Section EarlyStage.
  Variables (I : instance) (x : impressions) (y : nat -> holdings) (z : shares) (k : nat).
  Hypothesis Early : early_stage I x y z k.
  Notation K := (stages I).
  Notation T := (length (levels I)).
  Let eta := state_after I x y (k - 1).
  Let V : valid I := proj1 Early.
  Let Run : algorithm_2 I x y z k := proj2 (proj2 (proj2 Early)).

  Lemma early_range : k ∈ [K] /\ (k < K)%nat.
  Proof. pose proof (proj1 (proj2 (proj2 Early))). lia. Qed.
  Let Rk := proj1 early_range.
  Let Z := proj1 (stage_of_algorithm I x y z k V Rk Run).
  Let State := state_before I x y z k V Rk Run.
  Let Solves := Run k (conj (proj1 Rk) (le_n k)).

  Lemma cumulative_is_filled j tau : j ∈ [offline I] -> tau ∈ [T] -> 0 < level I tau ->
    cumulative I k x (y k) j tau = filled I z k j (level I tau).
  Proof.
    intros Rj Rt Pos. unfold cumulative.
    rewrite (proj2 (optimum_is_state I V z k _ Z Rk State _ _ Solves j Rj tau Rt) Pos).
    pose proof (proj1 (proj2 Early) j Rj). field. lra.
  Qed.

  Lemma full_or_kept j tau : j ∈ [offline I] -> tau ∈ [T] -> 0 < level I tau ->
    cumulative I k x (y k) j tau = 1 \/ held_from I (fun j a => eta j a - y k j a) j (level I tau) = 0.
  Proof.
    intros Rj Rt Pos. rewrite cumulative_is_filled by easy.
    destruct (filled_bounds I z V Z j Rj k (level I tau) (proj2 Rk)) as [_ [Room |]]; [right | now left].
    now apply (nothing_dropped I V z k _ Z Rk State x).
  Qed.

  Lemma disposal_fills j tau : j ∈ [offline I] -> tau ∈ [T] -> 0 < level I tau -> 0 < eta j tau - y k j tau ->
    cumulative I k x (y k) j tau = 1.
  Proof.
    intros Rj Rt Pos Disposed. destruct (full_or_kept j tau Rj Rt Pos) as [| Kept]; [easy |].
    apply Req_le, sum_vanishes with (i := tau) in Kept; [revert Kept; indicators; lra | | easy].
    intros a Ra%(proj2 (proj1 Solves) j Rj). apply Rmult_le_pos; [unfold eta; lra | apply indicator_nonneg].
  Qed.

  Lemma load_rises j tau : j ∈ [offline I] -> tau ∈ [T] -> 0 < level I tau ->
    held_from I eta j (level I tau) / capacity I j <= cumulative I k x (y k) j tau.
  Proof.
    intros Rj Rt Pos. rewrite cumulative_is_filled, <- filled_rises by easy. unfold eta.
    rewrite (proj2 (State j Rj tau Rt) Pos). pose proof (proj1 (proj2 Early) j Rj). right. field. lra.
  Qed.

  Let theta (_ : nat) := 0.
  Let mu i c j := gamma I z theta k j (price I k i c j).

  Lemma mu_by_level i c j : i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> j ∈ [offline I] ->
    mu i c j = ∑ tau ∈ [T], (level I tau - level I (tau - 1)) *
      (indicator (at_most (level I tau) (price I k i c j)) * (1 - f K k (filled I z k j (level I tau)))).
  Proof.
    intros Ri Rc Rj. unfold mu, gamma. rewrite (proj2 (Nat.ltb_lt _ _) (proj2 early_range)).
    rewrite <- (integral_steps I V (fun t => indicator (at_most t _) * (1 - f K k (filled I z k j t)))).
    unfold integral.
    rewrite area_cut by (auto using levels_ascending; right; now apply price_is_level).
    now rewrite Rmin_right by now apply price_bounds.
  Qed.

  Lemma arrivals_are_slack i : i ∈ [arrivals I k] ->
    alpha I z theta k i * (∑ c ∈ [configurations I k i], z k i c - count I k i) = 0 /\
    forall c, c ∈ [configurations I k i] -> (alpha I z theta k i - gain I z theta k i c) * z k i c = 0.
  Proof.
    destruct (paper_integrals K (proj1 V)) as [Rises Integrals].
    destruct (paper_schedule_holds K (proj1 V)) as (_ & _ & _ & Gaps).
    assert (Gap : gap I z theta k <= 0).
    { rewrite <- Gaps by easy. apply regularized_has_no_gap with (G := F K); auto.
      - now apply (stage_of_algorithm I x y).
      - apply paper_run. do 2 (split; [easy |]). intros. now right.
      - now rewrite (proj2 (Nat.ltb_lt _ _) (proj2 early_range)). }
    rewrite gap_early in Gap by apply early_range. unfold alphas, gained, batch_sum in Gap. rewrite <- sum_minus in Gap.
    set (a := alpha I z theta k) in *. set (loss i c := (a i - gain I z theta k i c) * z k i c).
    rewrite (sum_eq _ _ (fun i => a i * (count I k i - sum (configurations I k i) (z k i)) + sum (configurations I k i)
      (loss i))) in Gap.
    2: { intros. unfold loss. rewrite (sum_eq _ (fun c => _ * z k _ c) (fun c =>
           a i0 * z k i0 c - z k i0 c * gain I z theta k i0 c)),
           sum_minus, sum_scale by (intros; ring). ring. }
    assert (Parts : forall i, i ∈ [arrivals I k] -> 0 <= a i * (count I k i - sum (configurations I k i) (z k i)) /\
      forall c, c ∈ [configurations I k i] -> 0 <= loss i c).
    { intros u Ru. destruct (Z k Rk u Ru) as [P B].
      split; [apply Rmult_le_pos; [apply max_or_0_nonneg | now apply Rge_le, Rge_minus, Rle_ge] |].
      intros c Rc. apply Rmult_le_pos; [apply Rge_le, Rge_minus, Rle_ge, max_or_0_ge |]; auto. }
    intro Ri. apply sum_vanishes with (i := i) in Gap; [| intros u [? ?%sum_nonneg]%Parts; lra | easy].
    destruct (Parts i Ri) as [? Loss]. pose proof (sum_nonneg _ _ Loss).
    split; [change (sum ?n (fun c => z k i c)) with (sum n (z k i)); lra | apply (sum_vanishes _ _ Loss); lra].
  Qed.

  Lemma multipliers_exist :
    exists (lambda theta : nat -> R) (mu psi : nat -> nat -> nat -> R) (phi : nat -> nat -> R),
    forall i c j, i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> j ∈ [offline I] ->
    (0 <= lambda i /\ 0 <= theta j /\ 0 <= mu i c j /\ 0 <= psi i c j /\ 0 <= phi i c) /\
    (lambda i * (∑ c' ∈ [configurations I k i], z k i c' - count I k i) = 0 /\
     mu i c j * (x k i c j - amount I k i c j * z k i c) = 0 /\
     theta j = 0 /\ psi i c j * x k i c j = 0 /\ phi i c * z k i c = 0) /\
    ∑ j' ∈ [offline I], amount I k i c j' * mu i c j' - lambda i + phi i c = 0 /\
    price I k i c j - ∑ tau ∈ [T], indicator (at_most (level I tau) (price I k i c j)) *
      (level I tau - level I (tau - 1)) * f K k (cumulative I k x (y k) j tau) - mu i c j + psi i c j = 0.
  Proof.
    exists (alpha I z theta k), theta, mu, (fun _ _ _ => 0), (fun i c => alpha I z theta k i - gain I z theta k i c).
    intros i c j Ri Rc Rj. destruct (arrivals_are_slack i Ri) as [Used Best].
    repeat split; auto using Rle_refl, Rmult_0_l.
    - apply max_or_0_nonneg.
    - unfold mu, gamma. rewrite (proj2 (Nat.ltb_lt _ _) (proj2 early_range)). apply integral_nonneg; [easy |]. intro t.
      pose proof (f_bounds K k _ (proj2 early_range) (filled_bounds I z V Z j Rj k t (proj2 Rk))). lra.
    - now apply Rge_le, Rge_minus, Rle_ge, max_or_0_ge.
    - rewrite mu_by_level, Rmult_comm, <- sum_scale by easy. apply sum_zero; intros tau Rt.
      destruct (width_cases I V tau Rt) as [[Pos _] | [_ ->]]; [| ring].
      destruct (filled_bounds I z V Z j Rj k (level I tau) (proj2 Rk)) as [_ [Room | ->]];
        [| rewrite f_at_1 by apply early_range; ring].
      generalize (proj2 (nothing_dropped I V z k _ Z Rk State x _ j tau Solves Rj Rt Pos Room) i c Ri Rc).
      indicators; intro E; [replace (x k i c j) with (amount I k i c j * z k i c) by lra |]; ring.
    - unfold gain, mu. ring.
    - rewrite mu_by_level, (price_steps I V (price I k i c j)) at 1 by (easy || now apply price_is_level).
      rewrite Rplus_0_r, <- !sum_minus. apply sum_zero; intros tau Rt.
      destruct (width_cases I V tau Rt) as [[Pos _] | [_ ->]]; [rewrite cumulative_is_filled by easy |]; ring.
  Qed.
End EarlyStage.

Lemma lemma_2_holds : lemma_2.
Proof. exact multipliers_exist. Qed.

Lemma lemma_3_holds : lemma_3.
Proof. intros I x y z k j tau Early. now apply (disposal_fills I x y z). Qed.

Lemma corollary_1_holds : corollary_1.
Proof.
  intros I x y z k j tau Early Rj Rt Pos. cbv zeta. split; [now apply (load_rises I x y z) |].
  destruct (full_or_kept I x y z k Early j tau Rj Rt Pos) as [-> | ->]; [rewrite f_at_1
    by apply (early_range I x y z k Early) |]; ring.
Qed.
