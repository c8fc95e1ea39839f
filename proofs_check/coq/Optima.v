(** Every stage of every schedule has an optimal solution. The objective is concave, so it lies below its tangent at a
    point that the solutions approach, and the tangent is linear. *)

From KStage Require Export Limits Guarantee Recursion.

(** What a level is worth to stage k when a mass T is sent to a capacity n, and what a unit more would add. *)
Definition level_worth (G : R -> R) n T := n * (share n T - G (share n T)).
Definition slope (greedy : bool) (g : R -> R) n T := 1 - if greedy then indicator (equals (share n T) 1)
  else g (share n T).

Definition best_stage G I z k : Prop :=
  forall z', feasible I z' -> schedule_objective G I (switch z k z') k <= schedule_objective G I z k.

Lemma objective_by_level G I z k :
  schedule_objective G I z k = overall I (fun j t => level_worth (G k) (capacity I j) (total I z k j t)).
Proof. apply overall_capacity. Qed.

Lemma objective_switch G I z k w : (1 <= k)%nat -> schedule_objective G I (switch z k w) k =
  overall I (fun j t => level_worth (G k) (capacity I j) (total I z (k - 1) j t + sent I w k j t)).
Proof. intro. rewrite objective_by_level. apply overall_eq; intros. now rewrite total_switch. Qed.

Lemma switch_to_itself G I z k : (1 <= k)%nat -> schedule_objective G I (switch z k z) k = schedule_objective G I z k.
Proof. intro. rewrite objective_switch, objective_by_level by easy. apply overall_eq; intros. now rewrite <- total_step.
Qed.

Lemma best_stage_same G I z w k : (1 <= k)%nat -> (forall s, s ∈ [k] -> z s = w s) -> best_stage G I z k ->
  best_stage G I w k.
Proof.
  intros L E Best z' Z'%Best. rewrite objective_switch, objective_by_level in * by easy.
  erewrite overall_eq by (intros; rewrite <- (total_same I z w) by (intros; apply E; lia); reflexivity).
  rewrite Z'. right. apply overall_eq; intros. now rewrite (total_same I z w).
Qed.

Lemma best_switch G I z k w : (1 <= k)%nat -> best_stage G I (switch z k w) k <->
  forall z', feasible I z' -> schedule_objective G I (switch z k z') k <= schedule_objective G I (switch z k w) k.
Proof.
  intro L. enough (E : forall z', schedule_objective G I (switch (switch z k w) k z') k =
    schedule_objective G I (switch z k z') k)
    by (unfold best_stage; now setoid_rewrite E).
  intro. rewrite !objective_switch by easy. apply overall_eq; intros.
  now rewrite (total_same I _ z) by (intros; apply switch_off; lia).
Qed.

Lemma nothing_is_feasible I : well_formed I -> feasible I (fun _ _ _ => 0).
Proof. intros W k Rk i Ri. split; [intros; lra | rewrite sum_zero by easy; now apply W]. Qed.

Lemma paper_integrals K : (1 <= K)%nat -> let greedy k := negb (k <? K)%nat in
  is_schedule greedy (f K) K /\ has_integrals greedy (f K) (F K) K.
Proof.
  intro L. split; [now apply paper_schedule_holds |]. intros k x y Rk X Y. destruct (Nat.ltb_spec k K); simpl.
  - split; [now apply f_continuous | now apply F_convex].
  - replace k with K by lia. apply F_last.
Qed.

(** The Riemann integral of a rising function has its values for tangents. *)
Lemma integrals_exist greedy g K : is_schedule greedy g K -> (forall k, greedy k = false -> continuity (g k)) ->
  exists G, has_integrals greedy g G K.
Proof.
  intros Rises Continuous. enough (exists G, forall k, k ∈ [K] -> forall x y, 0 <= x <= 1 -> 0 <= y <= 1 ->
    if greedy k then G k x = 0 else continuity_pt (g k) x /\ g k x * (y - x) <= G k y - G k x) as [G Each]
    by (exists G; intros k x y Rk; now apply Each).
  apply (finite_choice (fun _ => 0) (fun k G => forall x y, 0 <= x <= 1 -> 0 <= y <= 1 ->
    if greedy k then G x = 0 else continuity_pt (g k) x /\ g k x * (y - x) <= G y - G x)).
  intros k Rk. destruct (greedy k) eqn:E; [now exists (fun _ => 0) |]. destruct (Rises k Rk E) as [_ Up].
  specialize (Continuous k E).
  assert (Integrable : forall a b, Riemann_integrable (g k) a b).
  { intros a b. destruct (Rle_dec a b); [| apply RiemannInt_P1]; apply continuity_implies_RiemannInt; auto; lra. }
  exists (fun x => RiemannInt (Integrable 0 x)).
  assert (Between : forall x y, 0 <= x -> x <= y -> y <= 1 ->
    g k x * (y - x) <= RiemannInt (Integrable 0 y) - RiemannInt (Integrable 0 x) <= g k y * (y - x)).
  { intros x y X L Y. rewrite <- (RiemannInt_P26 (Integrable 0 x) (Integrable x y) (Integrable 0 y)).
    pose proof (RiemannInt_const_bound (l := g k x) (u := g k y) (Integrable x y) L ltac:(intros; split; apply Up;
      lra)). lra. }
  intros x y X Y. split; [easy |]. pose proof (Between x y). pose proof (Between y x). lra.
Qed.

Section Schedule.
  Variables (greedy : nat -> bool) (g G : nat -> R -> R) (K : nat).
  Hypotheses (Rises : is_schedule greedy g K) (Integrals : has_integrals greedy g G K).

  Lemma below_tangent k n T T' : k ∈ [K] -> 0 <= n -> 0 <= T -> 0 <= T' ->
    level_worth (G k) n T' <= level_worth (G k) n T + slope (greedy k) (g k) n T * (T' - T).
  Proof.
    intros Rk N P P'. pose proof (share_range n T N P) as B. pose proof (share_range n T' N P') as B'.
    pose proof (Integrals k _ _ Rk B B') as C. pose proof (Integrals k _ _ Rk B' B) as C'.
    pose proof (marginal n T T' (slope (greedy k) (g k) n T) N P P') as M. unfold level_worth, slope in *.
    destruct (greedy k) eqn:E.
    - rewrite C, C'. destruct (equals_spec (share n T) 1) as [-> |]; simpl in *; nra.
    - pose proof (g_bounds _ _ _ Rises k _ Rk E B). pose proof (scale_le n _ _ N (proj2 C)). lra.
  Qed.
End Schedule.

Section Existence.
  Variables (greedy : nat -> bool) (g G : nat -> R -> R) (I : instance) (W : well_formed I).
  Hypotheses (Rises : is_schedule greedy g (stages I)) (Integrals : has_integrals greedy g G (stages I)).
  Let V := proj1 W.

  Lemma stage_has_optimum z k : feasible I z -> k ∈ [stages I] ->
    { w | feasible I (switch z k (fun _ => w)) /\ best_stage G I (switch z k (fun _ => w)) k }.
  Proof.
    intros Z Rk. set (before j t := total I z (k - 1) j t).
    set (tangent (w x : shares) := overall I (fun j t => let T := before j t + sent I w k j t in
      level_worth (G k) (capacity I j) T + slope (greedy k) (g k) (capacity I j)
        T * (sent I x k j t - sent I w k j t))).
    assert (Tangent : forall w x, feasible I w -> feasible I x -> schedule_objective G I (switch z k x) k <=
      tangent w x).
    { intros w x Fw Fx. rewrite objective_switch by lia. apply overall_le; [easy |]. intros j t Rj.
      pose proof (total_nonneg I z V Z j Rj (k - 1) t ltac:(lia)).
      pose proof (sent_nonneg I w V Fw j Rj k t Rk). pose proof (sent_nonneg I x V Fx j Rj k t Rk).
      rewrite (below_tangent _ _ _ _ Rises Integrals k _ (before j t + sent I w k j t)); unfold before;
        auto using capacity_nonneg; cbv zeta; lra. }
    destruct (maximizing_point (fun x : shares => x k) (feasible I) (fun x => schedule_objective G I (switch z k x) k)
      (count I k) (overall I (fun j _ => level_worth (G k) (capacity I j) (capacity I j))) (arrivals I k)
        (configurations I k))
      as [p P]; [eauto | | |].
    - intros x Fx. rewrite objective_by_level. apply overall_le; [easy |]. intros j t Rj.
      pose proof (capacity_nonneg I V j Rj) as N.
      rewrite (below_tangent _ _ _ _ Rises Integrals k _ (capacity I j)); auto;
        [| apply total_nonneg; auto using switch_feasible; lia].
      unfold slope. destruct (share_cases _ _ N N) as [[-> _] |]; [| lra].
      destruct (greedy k) eqn:E; [destruct (equals_spec 1 1); simpl | rewrite (proj1 (Rises k Rk E))]; lra.
    - intros x i c Fx Ri Rc. destruct (Fx k Rk i Ri) as [Pos Fits]. split; [auto |]. rewrite <- Fits.
      now apply sum_term.
    - exists p. destruct P as (M & A & Feasible & Tends & Best). set (w := switch z k (fun _ => p)).
      assert (Fw : feasible I w).
      { intros s Rs i Ri. unfold w, switch. destruct (Nat.eqb_spec s k) as [-> |]; [| now apply Z]. split.
        - intros c Rc. enough (0 - p i c <= 0) by lra.
          apply (tends_le M A _ _ _ 1 (tends_minus M A _ _ _ _ (tends_const M 0) (Tends i c Ri Rc))); [lra |].
          intros x Fx%Feasible. pose proof (proj1 (Fx k Rk i Ri) c Rc). lra.
        - apply (tends_le M A (fun x => ∑ c ∈ [configurations I k i], x k i c) _ _ 1); [| lra |].
          + apply (tends_sum M A _ (fun c x => x k i c)). auto.
          + intros x Fx%Feasible. now apply Fx. }
      split; [easy |]. apply best_switch; [lia |]. apply (Best (tangent w)); [| auto].
      replace (schedule_objective G I _ k) with (tangent w w).
      + apply (tends_overall M A); intros j t Rj. cbv zeta.
        apply tends_plus, tends_scale, tends_minus; auto using tends_const.
        unfold sent, batch_sum, w. rewrite switch_at. do 2 (apply tends_sum; [easy |]; intros).
        apply tends_scale_r, tends_scale. auto.
      + rewrite objective_switch by lia. apply overall_eq; intros. unfold w, sent. rewrite switch_at. cbv zeta.
        unfold before. ring.
  Qed.

  Lemma run_exists : exists z, optimal_stages G I z.
  Proof.
    enough (forall n, (n <= stages I)%nat -> exists z, feasible I z /\ forall k, k ∈ [n] -> best_stage G I z k) as Each.
    { destruct (Each _ (le_n _)) as (z & Z & Best). exists z. split; [easy | intros; now apply Best]. }
    induction n; intro L; [exists (fun _ _ _ => 0); split; [now apply nothing_is_feasible | lia] |].
    destruct IHn as (z & Z & Best); [lia |]. destruct (stage_has_optimum z (S n) Z) as (w & Fw & New); [lia |].
    eexists. split; [exact Fw |]. intros k Rk. destruct (Nat.eq_dec k (S n)) as [-> |]; [easy |].
    apply (best_stage_same G I z); [lia | intros; rewrite switch_off; [easy | lia] | apply Best; lia].
  Qed.
End Existence.

Lemma schedules_have_runs_holds : schedules_have_runs.
Proof. intros greedy g G I. apply run_exists. Qed.
