(** An optimal stage has no gap. A regularized stage cannot gain by a small step towards each arrival's best choice.
    A greedy stage is a linear program, and its thresholds are the multipliers of the capacities. *)

From KStage Require Export Optima Lagrange.

Definition blend a (x y : shares) : shares := fun k i c => a * x k i c + (1 - a) * y k i c.

Lemma blend_feasible I : convex_set blend (feasible I).
Proof.
  intros a x y A X Y k Rk i Ri. destruct (X k Rk i Ri) as [PX BX], (Y k Rk i Ri) as [PY BY]. unfold blend.
  split; [intros c Rc; specialize (PX c Rc); specialize (PY c Rc) | rewrite sum_plus, (sum_scale _ a),
    (sum_scale _ (1 - a))]; [nra |].
  rewrite (Rplus_le_compat _ _ _ _ (scale_le a _ _ (proj1 A) BX) (scale_le (1 - a) _ _ ltac:(lra) BY)). lra.
Qed.

Lemma blend_sent I a x y k j t : sent I (blend a x y) k j t = a * sent I x k j t + (1 - a) * sent I y k j t.
Proof. unfold sent, blend. rewrite <- !batch_scale, <- batch_plus. apply batch_eq; intros. ring. Qed.

Lemma best_response I z k (gain : nat -> nat -> R) : feasible I z -> k ∈ [stages I] -> exists w, feasible I w /\
  batch_sum I k (fun i c => w k i c * gain i c) = ∑ i ∈ [arrivals I k], count I k i * max_or_0 (configurations I k i)
    (gain i).
Proof.
  intros Z Rk. destruct (finite_choice (fun _ => 0) _ (arrivals I k)
    (fun i Ri => best_choice (configurations I k i) (gain i) (count I k i)
       (Rle_trans _ _ _ (sum_nonneg _ _ (proj1 (Z k Rk i Ri))) (proj2 (Z k Rk i Ri))))) as [w W].
  exists (switch z k (fun _ => w)). split; [| rewrite switch_at; apply sum_eq; intros; now apply W].
  intros s Rs i Ri. unfold switch. destruct (Nat.eqb_spec s k) as [-> |]; [| now apply Z]. split; intros; now apply W.
Qed.

(** [area] reads a function only at the levels that end an interval, and beyond the last. *)
Lemma area_agrees p g h l : forall lo, ascending lo l ->
  (forall t, lo < t -> member t l \/ (forall q, member q l -> q < t) -> g t = h t) -> area lo l p g = area lo l p h.
Proof.
  by_intervals l IH; [intros _ E; rewrite E; [easy | lra | now right] |]. intros [B A] E. f_equal.
  - destruct B as [B | ->]; [rewrite E; [easy .. | now left; left] | ring].
  - apply IH; [easy |]. intros t L [M | Beyond]; (apply E; [lra |]); [now left; right | right; intros q [-> |]; auto].
Qed.

(** At the price θ for a unit of capacity, a vertex buys just enough to hold what is dearer than θ. *)
Lemma capacity_bought (H : R -> R) top theta l : (forall s t, s <= t -> 0 <= H t <= H s) ->
  forall lo, ascending lo l -> lo <= theta -> (forall p, member p l -> p <= top) -> lo <= top ->
    top <= lo \/ member top l ->
  exists m, m <= H lo /\ area lo l top H - area lo l theta H <= area lo l top (fun t => Rmin m (H t)) - (theta - lo)
    * m.
Proof.
  intro Falls. induction l as [| hi r IH]; intros lo A L Top Low M.
  - exists 0. pose proof (Falls lo (lo + 1)). destruct M as [M | []]. rewrite !area_nil, (Rmin_left lo theta) by easy.
    rewrite (Rmin_right lo top) by easy. split; nra.
  - destruct A as [B A]. assert (hi <= top) by (apply Top; now left). pose proof (Falls lo hi B).
    destruct (Rlt_le_dec hi theta).
    + destruct (IH hi A) as (m & Small & Bound); [lra | simpl in *; auto | easy | simpl in M; intuition lra |].
      exists m. rewrite !area_cons, !Rmin_left by lra. lra.
    + exists (H hi). rewrite !area_cons, (area_before r theta), (area_agrees top (fun t => Rmin _ _) H) by
        (auto; intros; apply Rmin_right, Falls; lra).
      rewrite (Rmin_right hi theta), !Rmin_left by lra. lra.
Qed.

Lemma sent_falls I z k j s t : valid I -> feasible I z -> k ∈ [stages I] -> j ∈ [offline I] -> s <= t ->
  sent I z k j t <= sent I z k j s.
Proof. intros V Z Rk Rj L. apply batch_le; intros. apply scale_le; [now apply mass_nonneg | indicators; lra]. Qed.

Section Stage.
  Variables (greedy : nat -> bool) (g G : nat -> R -> R) (I : instance) (z : shares) (k : nat).
  Hypotheses (V : valid I) (Z : feasible I z) (Rk : k ∈ [stages I]) (Best : best_stage G I z k).
  Hypotheses (Rises : is_schedule greedy g (stages I)) (Integrals : has_integrals greedy g G (stages I)).

  Lemma share_continuous n : 0 <= n -> continuity (share n).
  Proof.
    intros N T. unfold share. destruct (equals n 0); [reg |].
    apply (continuity_pt_comp (fun T => T / n) (Rmin 1)); [reg |]. apply nonexpansive_is_continuous. intros.
    minmax; lra.
  Qed.

  Lemma no_ascent w : greedy k = false -> feasible I w ->
    overall I (fun j t => (1 - g k (filled I z k j t)) * (sent I w k j t - sent I z k j t)) <= 0.
  Proof.
    intros E W. set (d j t := sent I w k j t - sent I z k j t). pose proof small_steps_approach as A.
    apply (tends_le _ A (fun a => overall I (fun j t => (1 - g k (share (capacity I j) (total I z k j t + a * d j t)))
      * d j t)) _ _ 1);
      [| lra |].
    - apply (tends_overall _ A); intros j t Rj. apply tends_scale_r, tends_minus; auto using tends_const.
      pose proof (filled_bounds I z V Z j Rj k t ltac:(lia)) as B. pose proof (Integrals k _ _ Rk B B) as C.
      rewrite E in C.
      apply (tends_through _ (g k)); [easy |].
      apply (tends_through _ (share (capacity I j))); [now apply share_continuous, V | apply step_tends].
    - intros a [? ?]. assert (B : feasible I (blend a w z)) by (apply blend_feasible; auto; lra).
      apply (Rmult_le_reg_l a); [lra |]. pose proof (Best _ B) as L%Rle_minus. rewrite Rmult_0_r, <- L.
      rewrite objective_switch, objective_by_level, overall_minus, overall_scale by lia. apply overall_le; [easy |].
      intros j t Rj. pose proof (total_nonneg I _ V (switch_feasible I z k _ Z B) j Rj k t ltac:(lia)) as P.
      assert (Moved : total I z (k - 1) j t + sent I (blend a w z) k j t = total I z k j t + a * d j t)
        by (rewrite blend_sent, (total_step I z j k) by lia; unfold d; ring).
      rewrite total_switch, Moved in * by lia.
      pose proof (below_tangent _ _ _ _ Rises Integrals k _ _ _ Rk (capacity_nonneg I V j Rj) P
        (total_nonneg I z V Z j Rj k t ltac:(lia))) as T. unfold slope in T. rewrite E in T. lra.
  Qed.

  Lemma regularized_has_no_gap theta : schedule_run greedy g I z theta -> greedy k = false ->
    schedule_gap greedy g I z theta k <= 0.
  Proof.
    intros Run E. unfold schedule_gap.
    destruct (best_response I z k (schedule_gain greedy g I z theta k) Z Rk) as (w & W & <-).
    rewrite !(gains_by_level _ _ _ _ _ Run), E by easy. change (?a + - ?b) with (a - b).
    rewrite overall_minus, <- (no_ascent w E W). apply overall_le; [easy |]. intros. unfold marginal_price. rewrite E.
    lra.
  Qed.

  (** What j could hold at each level if the stage sent w and capacity were no limit. *)
  Let offered w j t := capacity I j * filled I z (k - 1) j t + sent I w k j t.

  Lemma offered_falls w j s t : feasible I w -> j ∈ [offline I] -> s <= t -> 0 <= offered w j t <= offered w j s.
  Proof.
    intros W Rj L. unfold offered. rewrite !held by (auto; lia).
    assert (Before : total I z (k - 1) j t <= total I z (k - 1) j s) by (apply sum_le; intros; apply sent_falls; auto;
      lia).
    generalize (total_nonneg I z V Z j Rj (k - 1) t ltac:(lia)) (capacity_nonneg I V j Rj)
      (sent_nonneg I w V W j Rj k t Rk)
      (sent_falls I w k j s t V W Rk Rj L). minmax; lra.
  Qed.

  Lemma greedy_objective x : greedy k = true -> feasible I x -> schedule_objective G I x k = value I x k.
  Proof.
    intros E X. apply sum_eq; intros j Rj. f_equal. apply integral_eq; intro t.
    pose proof (filled_bounds I x V X j Rj k t ltac:(lia)) as B. pose proof (Integrals k _ _ Rk B B) as C.
    rewrite E in C. lra.
  Qed.

  Lemma capacity_prices : greedy k = true -> exists theta, (forall j, 0 <= theta j) /\ forall w m, feasible I w ->
    overall I (fun j t => Rmin (m j) (offered w j t)) - ∑ j ∈ [offline I], theta j * (m j - capacity I j) <=
      value I z k.
  Proof.
    intro E. destruct (multipliers (fun a x y => (blend a (fst x) (fst y), fun j :
      nat => a * snd x j + (1 - a) * snd y j))
      (fun x => feasible I (fst x)) (fun j x => snd x j - capacity I j) (value I z k) (z, fun j =>
        capacity I j - 1) (offline I))
      with (phi := fun x : shares * (nat -> R) => overall I (fun j t => Rmin (snd x j) (offered (fst x) j t)))
      as (theta & P & Bound); cbn [fst snd].
    - intros a x y. apply blend_feasible.
    - intros j a x y. simpl. ring.
    - easy.
    - intro. lra.
    - intros a x y A. rewrite !overall_scale, overall_plus. apply overall_le; [easy |]. intros j t _.
      rewrite min_concave by easy. right. unfold offered. cbn [fst snd]. rewrite blend_sent. f_equal. ring.
    - intros [w m] W Fits. cbn [fst snd] in *. pose proof (switch_feasible I z k w Z W) as X.
      rewrite <- greedy_objective, <- (Best w W), greedy_objective, value_overall by easy. apply overall_le; [easy |].
      intros j t Rj. specialize (Fits j Rj). unfold offered. rewrite !held, total_switch by (auto; lia).
      generalize (Rmin_r (capacity I j) (total I z (k - 1) j t)).
      generalize (Rmin (capacity I j) (total I z (k - 1) j t)).
      intros. minmax; lra.
    - exists theta. split; [easy |]. intros w m. apply (Bound (w, m)).
  Qed.

  Lemma greedy_has_no_gap : greedy k = true ->
    exists theta, (forall j, 0 <= theta j) /\ schedule_gap greedy g I z (fun _ => theta) k <= 0.
  Proof.
    intro E. destruct (capacity_prices E) as (theta & P & Bound). exists theta. split; [easy |]. unfold schedule_gap.
    destruct (best_response I z k (schedule_gain greedy g I z (fun _ => theta) k) Z Rk) as (w & W & <-).
    destruct (finite_choice 0 _ (offline I) (fun j Rj => capacity_bought (offered w j) (top_price I) (theta j)
      (levels I)
      (fun s t => offered_falls w j s t W Rj) 0 (levels_ascending I V) (P j) (fun p => member_le_top p _)
      (top_price_nonneg I) (top_is_level I))) as [m Bought]. fold (integral I) in Bought.
    specialize (Bound w m W). unfold schedule_gain. rewrite E.
    erewrite batch_eq by (intros; symmetry; apply sum_scale). rewrite <- batch_swap. set (gains := sum (offline I) _).
    set (rooms := sum (offline I) _). enough (gains + rooms + value I z (k - 1) <= value I z k) by lra.
    rewrite <- Bound. unfold gains, rooms, value, overall. rewrite <- !sum_plus, <- sum_minus.
    apply sum_le; intros j Rj.
    destruct (Bought j Rj) as [_ B]. unfold offered at 1 2 in B. unfold sent in B.
    rewrite !integral_plus, !integral_scale, !integral_revenue in B by auto using top_price_nonneg.
    rewrite integral_minus, integral_const by easy.
    rewrite (batch_eq I k _ (fun i c => amount I k i c j * w k i c * Rmin (top_price I) (price I k i c j) -
      amount I k i c j * w k i c * Rmin (theta j) (price I k i c j))), batch_minus; [lra |].
    intros i c Ri Rc. rewrite Rmin_right by now apply price_bounds.
    replace (Rmax 0 _) with (price I k i c j - Rmin (theta j) (price I k i c j)) by (minmax; lra). ring.
  Qed.
End Stage.

Lemma optimal_stages_have_no_gap_holds : optimal_stages_have_no_gap.
Proof.
  intros greedy g G I z V Rises Integrals [Z Best].
  destruct (finite_choice (fun _ => 0) (fun k theta => (forall j, 0 <= theta j) /\
    (greedy k = true -> schedule_gap greedy g I z (fun _ => theta) k <= 0)) (stages I)) as [theta T].
  { intros k Rk. destruct (greedy k) eqn:E; [| now exists (fun _ => 0); split; [intro; lra |]].
    destruct (greedy_has_no_gap greedy g G I z k V Z Rk (fun w => Best k w Rk) Integrals E) as (theta & ? & ?). eauto. }
  set (kept k := if ((1 <=? k) && (k <=? stages I))%nat then theta k else fun _ => 0).
  assert (Run : schedule_run greedy g I z kept).
  { split; [easy |]. intro k. do 2 (split; [easy |]). intros j _. unfold kept.
    destruct (Nat.leb_spec 1 k), (Nat.leb_spec k (stages I)); simpl; try lra. now apply T. }
  exists kept. split; [easy |]. intros k Rk. apply Rle_antisym.
  - destruct (greedy k) eqn:E; [| now apply (regularized_has_no_gap greedy g G I z k V Z Rk (fun w => Best k w Rk))].
    rewrite <- (proj2 (T k Rk) E). right. unfold schedule_gap, schedule_gain, kept.
    now destruct (Nat.leb_spec 1 k), (Nat.leb_spec k (stages I)); try lia.
  - pose proof (switch_to_itself G I z k (proj1 Rk)) as Same.
    lapply (schedule_gap_bound_holds greedy g (G k) I z kept z k Run Z Rk); [unfold schedule_objective in Same;
      cbv zeta; lra |].
    intros x y X Y. pose proof (Integrals k x y Rk X Y). now destruct (greedy k).
Qed.

Lemma lp_value_nonneg I z x : valid I -> lp_feasible I z x -> 0 <= lp_value I x.
Proof. intros V X. do 2 (apply sum_nonneg; intros). apply batch_nonneg; intros.
apply Rmult_le_pos; [now apply V | now apply X]. Qed.

Lemma schedule_guarantee_holds : schedule_guarantee.
Proof.
  intros greedy g G lambda ratio I z z' x K V Rises Integrals Best C P X. destruct (Rlt_le_dec ratio 0) as [| Ratio].
  { pose proof (lp_value_nonneg I z' x V X). pose proof (value_nonneg I z K V (proj1 Best) (le_n _)). nra. }
  destruct (optimal_stages_have_no_gap_holds greedy g G I z V Rises Integrals Best) as (theta & Run & Zero).
  set (weight k := lambda k * (if greedy k then 1 else 1 - g k 0)).
  rewrite (trajectory_guarantee_holds greedy g lambda ratio (Rmax 1 (max_or_0 K weight))
    I z theta z' x Run C Ratio (Rmax_l _ _));
    [| | easy].
  - rewrite sum_zero; [unfold K; lra |]. intros k Rk. rewrite Zero by easy. ring.
  - intros k Rk. split; [auto |]. rewrite <- Rmax_r. now apply (max_or_0_ge K weight).
Qed.

(** The paper's schedule. Its last stage is greedy, and has the only thresholds. *)
Lemma paper_has_no_gap I z : valid I -> optimal_stages (F (stages I)) I z ->
  exists theta, run I z theta /\ forall k, k ∈ [stages I] -> gap I z theta k = 0.
Proof.
  intros V Best. destruct (paper_integrals _ (proj1 V)) as [Rises Integrals].
  destruct (optimal_stages_have_no_gap_holds _ _ _ I z V Rises Integrals Best) as (theta & Run & Zero).
  destruct (paper_schedule_holds _ (proj1 V)) as (_ & _ & _ & Gaps).
  exists (theta (stages I)). split; [apply Run |]. intros k Rk. rewrite <- Gaps, <- (Zero k Rk) by easy.
  unfold schedule_gap, schedule_gain. destruct (Nat.ltb_spec k (stages I)); [easy | now replace k with (stages I)
    by lia].
Qed.

Lemma optimal_stages_guarantee I z z' x : valid I -> optimal_stages (F (stages I)) I z -> lp_feasible I z' x ->
  Gamma (stages I) * lp_value I x <= value I z (stages I).
Proof.
  intros V Best X. destruct (paper_has_no_gap I z V Best) as (theta & Run & Zero).
  rewrite (guarantee_holds I z theta z' x Run X), sum_zero by easy. lra.
Qed.
