(** Any schedule of regularizers: the trajectory conditions give its guarantee, and its gaps bound its stages. *)

From KStage Require Export Levels.

(** A threshold need not be a price. [below theta lo l t] is the share of t's interval that lies below it. *)
Fixpoint below (theta lo : R) (l : list R) (t : R) : R :=
  match l with
  | [] => 0
  | hi :: r => let here := indicator (at_most t hi) in
               if Rlt_le_dec theta hi then here * ((theta - lo) / (hi - lo)) else here + (1 - here) * below theta hi r t
  end.

Lemma below_range theta t l : forall lo, lo <= theta -> 0 <= below theta lo l t <= 1.
Proof.
  induction l as [| hi r IH]; intros lo L; simpl; [lra |]. destruct (Rlt_le_dec theta hi) as [H | H].
  - pose proof (share_bounds (theta - lo) (hi - lo)). indicators; lra.
  - specialize (IH hi H). indicators; lra.
Qed.

Lemma area_below theta p g l : forall lo, ascending lo l -> lo <= theta -> p <= lo \/ member p l ->
  area lo l p (fun t => below theta lo l t * g t) = area lo l (Rmin p theta) g.
Proof.
  induction l as [| hi r IH]; intros lo A L M.
  { destruct M as [M | []]. rewrite !area_before; auto; minmax; lra. }
  destruct (Rlt_le_dec lo p) as [P | P]; [| rewrite !area_before; auto; minmax; lra].
  destruct A as [B A]. assert (M' : p <= hi \/ member p r) by (simpl in M; intuition lra).
  assert (hi <= p) by (destruct M as [| [| M%(ascending_member _ _ _ A)]]; lra).
  assert (Cut : forall h, area hi r p (fun t => indicator (at_most t hi) * h t) = 0).
  { intro. rewrite area_cut by (auto; left; lra). apply area_before; auto using Rmin_r. }
  rewrite !area_cons, (Rmin_left hi p), (Rmin_left lo p), (Rmin_left lo) by (try apply Rmin_glb; lra). cbn [below].
  destruct (indicator_le hi hi) as [[_ One] | [? _]]; [| lra]. destruct (Rlt_le_dec theta hi) as [T | T].
  - erewrite (area_eq r p) by (intros; apply Rmult_assoc).
    rewrite Cut, area_before, One, (Rmin_right p), Rmin_right by (auto; minmax; lra). field. lra.
  - rewrite (area_eq r p _
      (fun t => 1 * (below theta hi r t * g t) + indicator (at_most t hi) * ((1 - below theta hi r t) * g t)))
      by (intros; ring).
    rewrite area_linear, Cut, IH, One, (Rmin_left hi) by auto using Rmin_glb. ring.
Qed.

Section Trajectory.
  Variables (greedy : nat -> bool) (g : nat -> R -> R) (K : nat) (lambda : nat -> R) (ratio M : R).
  Hypotheses (G : is_schedule greedy g K) (C : trajectory_conditions greedy g K lambda ratio) (M1 : 1 <= M).
  Hypothesis L : forall k, k ∈ [K] -> 0 <= lambda k /\ lambda k * (if greedy k then 1 else 1 - g k 0) <= M.

  Lemma g_bounds k x : k ∈ [K] -> greedy k = false -> 0 <= x <= 1 -> g k 0 <= g k x <= 1 /\ (x = 1 -> g k x = 1).
  Proof.
    intros Rk E X. destruct (G k Rk E) as [One Up]. pose proof (Up 0 x). pose proof (Up x 1). pose proof (Up 1 x). lra.
  Qed.

  (** A level's loads y. In a greedy stage the share u of it lies below the threshold, whether or not it is full. *)
  Variables (y u : nat -> R).
  Hypotheses (Y0 : y O = 0) (Y : forall s, s ∈ [K] -> 0 <= y (s - 1)%nat <= y s /\ y s <= 1 /\ 0 <= u s <= 1).

  Definition marginal_price s := if greedy s then 1 - u s else 1 - g s (y s).
  Definition cost s :=
    lambda s * marginal_price s * (y s - y (s - 1)%nat) - (if greedy s then M * (u s * (1 - y s)) else 0).

  Let c s := if greedy s then (if Rlt_le_dec (y s) 1 then 1 else 1 - u s) else 1 - g s (y s).
  Let ideal s := lambda s * c s * (y s - y (s - 1)%nat).

  Lemma ideal_trajectory : (1 <= K)%nat -> trajectory greedy g K y c.
  Proof.
    intro. split; [easy |]. split; [apply Y; lia |]. intros s Rs%Y. unfold c.
    destruct (greedy s); [destruct (Rlt_le_dec (y s) 1) |]; lra.
  Qed.

  Lemma cost_le_ideal s : s ∈ [K] -> 0 <= ideal s - cost s.
  Proof.
    intro Rs. pose proof (Y s Rs). destruct (L s Rs) as [P _]. unfold ideal, cost, marginal_price, c.
    destruct (greedy s); [| lra]. assert (0 <= M * (u s * (1 - y s))) by (repeat apply Rmult_le_pos; lra).
    assert (0 <= lambda s * u s * (y s - y (s - 1)%nat)) by (repeat apply Rmult_le_pos; lra).
    destruct (Rlt_le_dec (y s) 1); lra.
  Qed.

  Lemma later_stages k n : (k <= n)%nat -> (n <= K)%nat ->
    y k <= y n /\ sum n ideal - sum k ideal <= M * (y n - y k).
  Proof.
    induction 1 as [| n _ IH]; intro N; [lra |]. specialize (IH ltac:(lia)). assert (Rs : S n ∈ [K]) by lia.
    pose proof (Y _ Rs) as B. destruct (L _ Rs) as [P R]. assert (Most : lambda (S n) * c (S n) <= M).
    { rewrite <- R. apply scale_le; [easy |]. unfold c. destruct (greedy (S n)) eqn:E.
      - destruct (Rlt_le_dec _ _); lra.
      - pose proof (g_bounds _ (y (S n)) Rs E). lra. }
    rewrite sum_S. unfold ideal at 2. replace (S n - 1)%nat with n in * by lia.
    apply (scale_le_r _ _ (y (S n) - y n)) in Most; lra.
  Qed.

  (** The trajectory that the greedy stage k fills up instead. *)
  Lemma filled_up k : k ∈ [K] -> greedy k = true -> ratio <= 1 - sum (k - 1) ideal.
  Proof.
    intros Rk E. destruct (C (fun s => if (s <? k)%nat then y s else 1) (fun s => if (s <? k)%nat then c s else 0))
      as [_ B].
    - split; [destruct (Nat.ltb_spec 0 k); [easy | lia] |]. split; [destruct (Nat.ltb_spec K k); [lia | lra] |].
      intros s Rs. pose proof (Y s Rs). destruct (Nat.ltb_spec s k), (Nat.ltb_spec (s - 1) k); try lia;
        [apply ideal_trajectory; lia | |]; (destruct (greedy s) eqn:F; [| destruct (G s Rs F)]; lra).
    - specialize (B k Rk). rewrite Nat.ltb_irrefl, (sum_stops (k - 1)), (sum_eq _ _ ideal) in B; try lia.
      + destruct (Nat.ltb_spec K k); [lia | lra].
      + intros s Rs. now destruct (Nat.ltb_spec s k), (Nat.ltb_spec (s - 1) k); try lia.
      + intros s Rs. destruct (Nat.ltb_spec s k); [lia | ring].
  Qed.

  Lemma level_conditions : (1 <= K)%nat -> let b := y K - sum K cost in
    0 <= b /\ forall k, k ∈ [K] -> ratio <= b + lambda k * marginal_price k.
  Proof.
    intros Some b. subst b. destruct (C y c (ideal_trajectory Some)) as [B A]. fold ideal in A, B.
    pose proof (sum_nonneg _ _ cost_le_ideal) as Less. rewrite sum_minus in Less. split; [lra |].
    intros k Rk. specialize (A k Rk). pose proof (sum_term _ k _ Rk cost_le_ideal) as T. rewrite sum_minus in T.
    pose proof (filled_up k Rk) as Full. destruct (later_stages k K) as [Up Later]; [lia | lia |].
    rewrite (sum_last k) in Later by lia. pose proof (Y k Rk). pose proof (Y K ltac:(lia)).
    change (cost k) with (lambda k * marginal_price k * (y k - y (k - 1)%nat) -
                          (if greedy k then M * (u k * (1 - y k)) else 0)) in T.
    change (ideal k) with (lambda k * c k * (y k - y (k - 1)%nat)) in T, Later. unfold c in A, T, Later.
    unfold marginal_price in *. destruct (greedy k); [| lra]. destruct (Rlt_le_dec (y k) 1); [| lra].
    pose proof (scale_le (1 - y K) _ _ ltac:(lra) M1). specialize (Full eq_refl).
    assert (Filled : ratio <= y K - sum K ideal + lambda k * (y k - y (k - 1)%nat) + M * (1 - y k)) by lra.
    apply (scale_le (u k)) in Filled; [| lra]. apply (scale_le (1 - u k)) in A; lra.
  Qed.
End Trajectory.

Section Run.
  Variables (greedy : nat -> bool) (g : nat -> R -> R) (I : instance) (z : shares) (theta : nat -> nat -> R).
  Hypothesis Run : schedule_run greedy g I z theta.
  Let G := proj1 Run.
  Let V : valid I := proj1 (proj2 Run O).
  Let Z : feasible I z := proj1 (proj2 (proj2 Run O)).
  Let T k : forall j, j ∈ [offline I] -> 0 <= theta k j := proj2 (proj2 (proj2 Run k)).
  Notation K := (stages I).
  Notation y j t := (fun s => filled I z s j t).
  Notation u j t := (fun s => below (theta s j) 0 (levels I) t).
  Notation gap := (schedule_gap greedy g I z theta).

  Lemma gains_by_level k other : k ∈ [K] ->
    batch_sum I k (fun i c => other k i c * schedule_gain greedy g I z theta k i c) =
    overall I (fun j t => marginal_price greedy g (y j t) (u j t) k * sent I other k j t).
  Proof.
    intro Rk. unfold overall, sent. erewrite sum_eq by (intros; now apply integral_masses).
    rewrite batch_swap. apply batch_eq; intros i c Ri Rc. unfold schedule_gain. rewrite <- sum_scale.
    apply sum_eq; intros j Rj. pose proof (price_bounds I V k Rk i Ri c Rc j Rj) as P. cbv beta in P.
    rewrite (Rmin_right _ (price I k i c j)) by easy. unfold marginal_price.
    destruct (greedy k); [| ring].
    rewrite (integral_eq _ _ _ (fun t => 1 - below (theta k j) 0 (levels I) t * 1)), integral_minus by (intro; ring).
    unfold integral at 2. rewrite area_below by (auto using levels_ascending; right; now apply price_is_level).
    fold (integral I). rewrite !integral_const by (try apply Rmin_glb; auto; apply P).
    replace (Rmax 0 (price I k i c j - theta k j)) with (price I k i c j - Rmin (price I k i c j) (theta k j))
      by (minmax; lra). ring.
  Qed.

  (** What a level adds to the gap, against any other allocation of the batch. *)
  Definition level_gap other k j t := let n := capacity I j in
    marginal_price greedy g (y j t) (u j t) k * (sent I other k j t - n * (y j t k - y j t (k - 1)%nat)) +
    (if greedy k then n * (u j t k * (1 - y j t k)) else 0).

  Lemma price_range k j t : k ∈ [K] -> j ∈ [offline I] -> 0 <= marginal_price greedy g (y j t) (u j t) k.
  Proof.
    intros Rk Rj. unfold marginal_price. destruct (greedy k) eqn:E.
    - pose proof (below_range _ t (levels I) 0 (T k j Rj)). lra.
    - pose proof (g_bounds _ _ _ G k _ Rk E (filled_bounds I z V Z j Rj k t ltac:(lia))). lra.
  Qed.

  Lemma level_gaps k other : k ∈ [K] -> feasible I other -> overall I (level_gap other k) <= gap k.
  Proof.
    intros Rk O. unfold schedule_gap. set (alphas := sum (arrivals I k) _).
    assert (A : batch_sum I k (fun i c => other k i c * schedule_gain greedy g I z theta k i c) <= alphas).
    { apply sum_le; intros i Ri. destruct (O k Rk i Ri) as [P B].
      eapply Rle_trans; [| apply scale_le_r; [exact B | apply max_or_0_nonneg]].
      rewrite Rmult_comm, <- sum_scale. apply sum_le; intros c Rc. rewrite (Rmult_comm (max_or_0 _ _)).
      apply scale_le; [auto | now apply max_or_0_ge]. }
    rewrite gains_by_level in A by easy. eapply Rle_trans; [| apply Rplus_le_compat_r, A]. clear A alphas.
    unfold level_gap. destruct (greedy k) eqn:E.
    - set (rooms := sum (offline I) _).
      assert (B : overall I (fun j t => capacity I j * (u j t k * (1 - y j t (k - 1)%nat))) <= rooms).
      { rewrite <- overall_capacity. apply sum_le; intros j Rj. apply scale_le; [now apply V |].
        unfold integral at 1. rewrite area_below by auto using levels_ascending, top_is_level.
        apply (integral_longer I V); [apply Rmin_r |].
        intro t. pose proof (filled_bounds I z V Z j Rj (k - 1) t ltac:(lia)). lra. }
      eapply Rle_trans; [| apply Rplus_le_compat_l, Rplus_le_compat_r, B]. fold (Rminus (overall I
        (fun j t => capacity I j * (u j t k * (1 - y j t (k - 1)%nat)))) (value I z k - value I z (k - 1))).
      rewrite !value_overall, !overall_minus, overall_plus. apply overall_le; auto. intros.
      unfold marginal_price. rewrite E. lra.
    - rewrite gains_by_level by easy. change (?a + - ?b) with (a - b). rewrite overall_minus.
      apply overall_le; auto. intros j t Rj. rewrite (sent_is_held I z j t V Z Rj k); [lra | easy |].
      unfold marginal_price. rewrite E.
      pose proof (g_bounds _ _ _ G k _ Rk E (filled_bounds I z V Z j Rj k t ltac:(lia))). lra.
  Qed.

  Variables (z' : shares) (Z' : feasible I z').

  Lemma stage_bounded k H : k ∈ [K] ->
    (forall x y, 0 <= x <= 1 -> 0 <= y <= 1 -> if greedy k then H x = 0 else g k x * (y - x) <= H y - H x) ->
    let objective z := overall I (fun j t => capacity I j * (filled I z k j t - H (filled I z k j t))) in
    objective (switch z k z') - objective z <= gap k.
  Proof.
    intros Rk Convex objective. rewrite <- (level_gaps k z' Rk Z'). unfold objective. rewrite overall_minus.
    apply overall_le; auto. intros j t Rj. pose proof (switch_feasible I z k z' Z Z') as W.
    pose proof (filled_bounds I z V Z j Rj k t ltac:(lia)) as B. pose proof (capacity_nonneg I V j Rj) as N.
    pose proof (filled_bounds I _ V W j Rj k t ltac:(lia)) as B'.
    assert (Rise : capacity I j * (filled I (switch z k z') k j t - filled I z (k - 1) j t) <= sent I z' k j t).
    { generalize (held I _ V W j Rj k t ltac:(lia)) (held I z V Z j Rj (k - 1) t ltac:(lia))
        (total_switch I z k z' j t ltac:(lia)) (sent_nonneg I z' V Z' j Rj k t Rk). minmax; lra. }
    apply (scale_le _ _ _ (price_range k j t Rk Rj)) in Rise. unfold level_gap, marginal_price in *.
    pose proof (Convex _ _ B B') as C. destruct (greedy k); [| apply (scale_le _ _ _ N) in C; lra].
    rewrite C, (Convex _ _ B' B). pose proof (below_range _ t (levels I) 0 (T k j Rj)) as [U _].
    pose proof (scale_le _ _ _ N (scale_le _ _ _ U (proj2 B'))). lra.
  Qed.

  Variables (lambda : nat -> R) (ratio M : R).
  Hypotheses (C : trajectory_conditions greedy g K lambda ratio) (M1 : 1 <= M).
  Hypothesis L : forall k, k ∈ [K] -> 0 <= lambda k /\ lambda k * (if greedy k then 1 else 1 - g k 0) <= M.

  Let charged k j t := lambda k * marginal_price greedy g (y j t) (u j t) k * sent I z' k j t -
                       capacity I j * cost greedy g lambda M (y j t) (u j t) k.

  (** A greedy stage is compared with z' λ_k times, and with itself M − λ_k times. *)
  Lemma charged_le_gap k : k ∈ [K] -> overall I (charged k) <= (if greedy k then M else lambda k) * gap k.
  Proof.
    intro Rk. destruct (L k Rk) as [P Most]. pose proof (scale_le _ _ _ P (level_gaps k z' Rk Z')) as Other.
    destruct (greedy k) eqn:E.
    - pose proof (scale_le (M - lambda k) _ _ ltac:(lra) (level_gaps k z Rk Z)).
      enough (overall I (charged k) <=
        lambda k * overall I (level_gap z' k) + (M - lambda k) * overall I (level_gap z k))
        by lra.
      rewrite !overall_scale, overall_plus. apply overall_le; auto. intros j t Rj.
      pose proof (scale_le (M - lambda k) _ _ ltac:(lra)
        (scale_le _ _ _ (price_range k j t Rk Rj) (held_step I z V Z j Rj k t Rk))).
      unfold charged, cost, level_gap. rewrite E. lra.
    - rewrite <- Other, overall_scale. apply overall_le; auto. intros. unfold charged, cost, level_gap. rewrite E. lra.
  Qed.

  Lemma schedule_covers : ratio * value I z' K <= value I z K + ∑ k ∈ [K], (if greedy k then M else lambda k) * gap k.
  Proof.
    eapply Rle_trans; [| apply Rplus_le_compat_l, sum_le, charged_le_gap].
    rewrite !value_overall, overall_sum, overall_scale, overall_plus. apply overall_le; auto. intros j t Rj.
    unfold charged. rewrite sum_minus, sum_scale.
    assert (A : forall k, k ∈ [K] -> 0 <= lambda k * marginal_price greedy g (y j t) (u j t) k)
      by (intros; apply Rmult_le_pos; [now apply L | now apply price_range]).
    pose proof (capacity_nonneg I V j Rj) as N. destruct (Rlt_le_dec 0 (capacity I j)) as [Pos | Zero].
    - destruct (level_conditions greedy g K lambda ratio M G C M1 L (y j t) (u j t)) as [B Each];
        [now apply filled_first | | apply V |].
      + intros s Rs. pose proof (filled_rises I z V Z j Rj s t Rs).
        pose proof (below_range _ t (levels I) 0 (T s j Rj)).
        pose proof (filled_bounds I z V Z j Rj s t ltac:(lia)).
        pose proof (filled_bounds I z V Z j Rj (s - 1) t ltac:(lia)). lra.
      + rewrite held by auto. unfold total.
        rewrite (covered K (fun k => lambda k * marginal_price greedy g (y j t) (u j t) k) _ _ ratio _ N B); [lra |].
        intros k Rk. auto using sent_nonneg.
    - replace (capacity I j) with 0 by lra. set (gains := sum K _). enough (0 <= gains) by lra.
      apply sum_nonneg; intros. apply Rmult_le_pos; auto using sent_nonneg.
  Qed.
End Run.

Lemma trajectory_guarantee_holds : trajectory_guarantee.
Proof.
  intros greedy g lambda ratio M I z theta z' x K Run C P M1 L X.
  eapply Rle_trans; [| exact (schedule_covers greedy g I z theta Run z' (proj1 X) lambda ratio M C M1 L)].
  apply scale_le, lp_value_le_value; auto. apply (proj2 Run O).
Qed.

Lemma schedule_gap_bound_holds : schedule_gap_bound.
Proof.
  intros greedy g G I z theta z' k Run Z' Rk Convex. cbv beta zeta. rewrite !overall_capacity.
  pose proof (stage_bounded greedy g I z theta Run z' Z' k G Rk Convex) as B. cbv beta zeta in B. lra.
Qed.

Lemma paper_conditions K : (1 <= K)%nat ->
  trajectory_conditions (fun k => negb (k <? K)%nat) (f K) K (fun _ => 1) (Gamma K).
Proof.
  intros L y c (Y0 & Top & Y). destruct (Y K ltac:(lia)) as [Up Last]. rewrite Nat.ltb_irrefl in Last. cbn in Last.
  assert (Early : forall s, s ∈ [K - 1] -> c s = 1 - f K s (y s)).
  { intros s Rs. destruct (Y s ltac:(lia)) as [_ E]. destruct (Nat.ltb_spec s K); [easy | lia]. }
  destruct (paper_level K y L Y0) as (P & Room & Each); [intros; apply Y; lia | lra |].
  intro b. assert (E : b = y (K - 1)%nat - ∑ s ∈ [K - 1], (1 - f K s (y s)) * (y s - y (s - 1)%nat) +
                            (1 - c K) * (y K - y (K - 1)%nat)).
  { unfold b. rewrite sum_last, (sum_eq _ _ (fun s => (1 - f K s (y s)) * (y s - y (s - 1)%nat)));
      [ring | intros; rewrite Early by easy; ring | easy]. }
  assert (0 <= (1 - c K) * (y K - y (K - 1)%nat)) by (apply Rmult_le_pos; lra).
  split; [lra |]. intros k Rk. destruct (Nat.eq_dec k K) as [-> | N].
  - pose proof (Gamma_bounds K L). destruct (Rlt_le_dec (y K) 1); [lra |].
    set (paid := y (K - 1)%nat - _) in *. clearbody paid b. clear Y Early Each. assert (y K = 1) as One by lra.
    rewrite One in E. nra.
  - specialize (Each k ltac:(lia)). rewrite Early by lia. lra.
Qed.

Lemma paper_schedule_holds : paper_schedule.
Proof.
  intros K L greedy. unfold greedy. split; [| split; [now apply paper_conditions | split]].
  - intros k _ E%Bool.negb_false_iff%Nat.ltb_lt. auto using f_at_1, f_rises.
  - intros k E%Bool.negb_false_iff%Nat.ltb_lt. apply f_bounds; [easy | lra].
  - intros I z theta k <- Rk. unfold schedule_gap, gap, alpha, schedule_gain, gain, gamma, last_beta.
    destruct (Nat.ltb_spec k (stages I)); [reflexivity |]. replace k with (stages I) by lia. reflexivity.
Qed.
