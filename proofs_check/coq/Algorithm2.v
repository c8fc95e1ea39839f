(** Algorithm 2 has a run, and Theorem 2. By induction its holdings are the states of its z, and so its stages are
    optimal as functions of z. *)

From KStage Require Export StageProgram.

Lemma state_same I z w k eta : (forall s, s ∈ [k] -> z s = w s) -> is_state I z k eta -> is_state I w k eta.
Proof. intros E State j Rj tau Rt. rewrite filled_share, <- (total_same I z w) by easy. now apply State. Qed.

Lemma state_of_algorithm I x y z k : valid I -> (k <= stages I)%nat -> algorithm_2 I x y z k ->
  is_state I z k (state_after I x y k).
Proof.
  intros V. induction k; intros L Run; [now apply first_state |].
  pose proof (Run (S k) ltac:(lia)) as Solves. apply (optimum_is_state I V z (S k)) with (4 := Solves);
    [apply Solves | lia |].
  replace (S k - 1)%nat with k by lia. apply IHk; [lia |]. intros s Rs. apply Run. lia.
Qed.

Lemma state_before I x y z k : valid I -> k ∈ [stages I] -> algorithm_2 I x y z k ->
  is_state I z (k - 1) (state_after I x y (k - 1)).
Proof. intros V Rk Run. apply state_of_algorithm; [easy | lia |]. intros s Rs. apply Run. lia. Qed.

Lemma stage_of_algorithm I x y z k : valid I -> k ∈ [stages I] -> algorithm_2 I x y z k ->
  feasible I z /\ best_stage (F (stages I)) I z k.
Proof.
  intros V Rk Run. pose proof (Run k ltac:(lia)) as Solves. split; [apply Solves |].
  apply (solved_iff_best I V z k (state_after I x y (k - 1))); eauto using state_before. apply Solves.
Qed.

Lemma algorithm_is_optimal I x y z : valid I -> algorithm_2 I x y z (stages I) -> optimal_stages (F (stages I)) I z.
Proof.
  intros V Run. pose proof (proj1 V). split; [apply (stage_of_algorithm I x y z (stages I)); auto |].
  intros k z' Rk. apply (stage_of_algorithm I x y z k V Rk). intros s Rs. apply Run. lia.
Qed.

(** What a state is worth when no impression pays more than q. *)
Lemma state_value I z k eta j q : valid I -> feasible I z -> (k <= stages I)%nat -> is_state I z k eta ->
  j ∈ [offline I] -> 0 <= q ->
  ∑ tau ∈ [length (levels I)], Rmin q (level I tau) * eta j tau = capacity I j * integral I q (filled I z k j).
Proof.
  intros V Z L State Rj P. transitivity (integral I q (held_from I eta j)).
  - unfold held_from. rewrite integral_sum. apply sum_eq; intros tau Rt.
    erewrite integral_eq by (intro; apply Rmult_comm). unfold integral.
    rewrite area_cut by auto using levels_ascending, level_member. fold (integral I).
    rewrite integral_const; [ring |]. apply Rmin_glb, level_nonneg; easy.
  - rewrite <- integral_scale. apply area_agrees; [now apply levels_ascending |]. intros t Pos [M | Beyond].
    + apply member_nth in M as (a & Ra & ->). apply (State j Rj (S a)); [lia | easy].
    + assert (Nothing : forall p m, member p (levels I) -> m * indicator (at_most t p) = 0)
        by (intros p m M%Beyond; indicators; lra).
      rewrite held by easy. unfold held_from, total.
      rewrite !sum_zero, Rmin_right; auto using capacity_nonneg, level_member.
      intros s Rs. do 2 (apply sum_zero; intros). apply Nothing, price_is_level; auto. lia.
Qed.

Lemma theorem_2_holds : theorem_2.
Proof.
  intros I x y z V Run. pose proof (algorithm_is_optimal I x y z V Run) as Best.
  assert (Paid : payments I x y = value I z (stages I)).
  { apply sum_eq; intros j Rj. rewrite <- (state_value I z _ (state_after I x y (stages I)));
      auto using state_of_algorithm, top_price_nonneg; [| apply Best].
    apply sum_eq; intros. now rewrite Rmin_right by now apply member_le_top, level_member. }
  split; [easy |]. intros z' x'. rewrite Paid. now apply optimal_stages_guarantee.
Qed.

Lemma solves_same I k eta x x' y z : x k = x' k -> solves_program I k eta x y z -> solves_program I k eta x' y z.
Proof. intro E. unfold solves_program, program_feasible, program_value, cumulative, next_state. now rewrite E. Qed.

Lemma optimal_stages_are_a_run I z n : valid I -> optimal_stages (F (stages I)) I z -> (n <= stages I)%nat ->
  exists x y, algorithm_2 I x y z n.
Proof.
  intros V [Z Best]. induction n; intro L; [exists (fun _ _ _ _ => 0), (fun _ _ _ => 0); intros k Rk; lia |].
  destruct IHn as (x & y & Run); [lia |]. pose proof (state_of_algorithm I x y z n V ltac:(lia) Run) as State.
  replace n with (S n - 1)%nat in State by lia. assert (Rk : S n ∈ [stages I]) by lia.
  destruct (proj2 (solved_iff_best I V z _ _ Z Rk State) (fun w => Best _ w Rk)) as (xn & yn & Solves).
  set (x' s := if (s =? S n)%nat then xn s else x s). set (y' s := if (s =? S n)%nat then yn else y s).
  exists x', y'. intros k Range. replace (state_after I x' y' (k - 1)) with (state_after I x y (k - 1)).
  - unfold y'. destruct (Nat.eqb_spec k (S n)) as [-> | N].
    + apply (solves_same _ _ _ xn); [unfold x'; now rewrite Nat.eqb_refl | easy].
    + apply (solves_same _ _ _ x); [unfold x'; now rewrite (proj2 (Nat.eqb_neq _ _) N) | apply Run; lia].
  - destruct (k - 1)%nat as [| s] eqn:E; [easy |]. unfold state_after, next_state, x', y'.
    destruct (Nat.eqb_spec (S s) (S n)); [lia | easy].
Qed.

Lemma algorithm_2_runs_holds : algorithm_2_runs.
Proof.
  intros I W. pose proof (proj1 W) as V. destruct (paper_integrals _ (proj1 V)) as [Rises Integrals]. split.
  - intros x y z k Rk Run.
    assert (exists w, feasible I w /\ is_state I w (k - 1) (state_after I x y (k - 1))) as (w & Fw & State).
    { destruct (k - 1)%nat as [| s] eqn:E; [eexists; split; [now apply nothing_is_feasible | now apply first_state] |].
      exists z. split; [apply (Run (S s)); lia | apply state_of_algorithm; auto; lia]. }
    destruct (stage_has_optimum _ _ _ I W Rises Integrals w k Fw Rk) as (p & Fp & Best).
    apply (solved_iff_best I V _ k (state_after I x y (k - 1)) Fp Rk) in Best as (x' & y' & Solves); [eauto |].
    apply (state_same I w); [intros; rewrite switch_off; [easy | lia] | easy].
  - destruct (run_exists _ _ _ I W Rises Integrals) as [z Best].
    destruct (optimal_stages_are_a_run I z _ V Best (le_n _)) as (x & y & Run). eauto.
Qed.
