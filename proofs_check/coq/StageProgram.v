(** The paper's stage program in x, y and z. For a given z, the best x and y keep each vertex's dearest impressions,
    and the program's value is then [objective], less what the vertices held before. *)

From Coq Require Import Sorted.
From KStage Require Export NoGap.

Lemma insert_in p q l : In p (insert q l) -> p = q \/ In p l.
Proof. induction l as [| a r IH]; simpl; [| destruct (Rlt_dec q a); [| destruct (Rlt_dec a q)]; simpl]; intuition. Qed.

Lemma levels_sorted I : StronglySorted Rlt (levels I).
Proof.
  unfold levels. induction (gather _ _) as [| p l IH]; simpl; [constructor |].
  induction IH as [| q r Sorted IH Above]; simpl; [repeat constructor |].
  destruct (Rlt_dec p q); [| destruct (Rlt_dec q p)]; repeat constructor; auto; rewrite Forall_forall in *.
  - intros a A%Above. lra.
  - intros a [-> | A]%insert_in; auto.
Qed.

Lemma sorted_nth l : StronglySorted Rlt l -> forall a b, (a < b < length l)%nat -> nth a l 0 < nth b l 0.
Proof.
  induction 1 as [| q r _ IH Above]; simpl; [lia |]. intros [| a] [| b] Rg; try lia; [| apply IH; lia].
  apply Forall_nth; [easy | lia].
Qed.

Lemma member_nth p l : member p l <-> exists a, (a < length l)%nat /\ p = nth a l 0.
Proof.
  induction l as [| q r IH]; simpl; [split; [easy | intros (a & Rg & _); lia] |]. rewrite IH. split.
  - intros [E | (a & Rg & E)]; [exists O | exists (S a)]; split; easy || lia.
  - intros ([| a] & Rg & E); [now left | right; exists a; split; easy || lia].
Qed.

Lemma sum_first n g : sum (S n) g = g 1%nat + ∑ i ∈ [n], g (S i).
Proof. induction n; [rewrite sum_S, !sum_O | rewrite sum_S, IHn, sum_S]; ring. Qed.

Lemma area_steps top g l : forall lo, ascending lo l -> lo <= top -> (forall p, member p l -> p <= top) ->
  top <= lo \/ member top l ->
  area lo l top g = ∑ a ∈ [length l], (nth a (lo :: l) 0 - nth (a - 1) (lo :: l) 0) * g (nth a (lo :: l) 0).
Proof.
  by_intervals l IH; [intros _ _ _ [P | []]; rewrite Rmin_right, sum_O by easy; ring |]. intros [B A] Low Top M.
  assert (hi <= top) by (apply Top; now left). simpl in Top, M. rewrite IH, !Rmin_left by (auto; intuition lra).
  cbn [length]. rewrite sum_first. apply (f_equal2 Rplus); [easy |]. apply sum_eq; intros [| a] Rg; [lia |].
  simpl. now rewrite Nat.sub_0_r.
Qed.

Lemma worth_within K k n T : 0 <= T <= n -> worth K k n T = T - n * F K k (T / n).
Proof.
  intro P. unfold worth, share. destruct (equals_spec n 0) as [-> |]; [lra |].
  rewrite Rmin_right by (apply share_bounds; lra). now field.
Qed.

Lemma worth_0 K k n : 0 <= n -> worth K k n 0 = 0.
Proof. intro. rewrite worth_within by lra. unfold Rdiv. rewrite Rmult_0_l, F_first. ring. Qed.

Lemma worth_held K k n T : 0 <= n -> 0 <= T -> worth K k n (Rmin n T) = worth K k n T.
Proof.
  intros N P. destruct (min_cases n T) as [[? ->] | [_ ->]]; [| easy]. unfold worth.
  destruct (share_cases n T N P) as [[-> _] |], (share_cases n n N N) as [[-> _] |]; lra.
Qed.

Lemma worth_rises_strictly K k n a b : (k <= K)%nat -> 0 <= a -> a < b -> b <= n -> worth K k n a < worth K k n b.
Proof.
  intros L A AB B. rewrite !worth_within by lra. destruct (Nat.eq_dec k K) as [-> |]; [rewrite !F_last; lra |].
  pose proof (share_bounds a n ltac:(lra) ltac:(lra)) as X. pose proof (share_bounds b n ltac:(lra) ltac:(lra)) as Y.
  assert (E : b - a = n * (b / n - a / n)) by (field; lra). revert X Y E. generalize (a / n) (b / n). intros x y X Y E.
  assert (x < y) by nra. pose proof (F_above_tangent K k y x ltac:(lia) ltac:(lra) ltac:(lra) ltac:(lra)).
  pose proof (f_bounds K k y ltac:(lia) Y). assert (F K k y - F K k x < y - x) by nra. nra.
Qed.

Lemma worth_rises K k n a b : (k <= K)%nat -> 0 <= a <= b -> b <= n -> worth K k n a <= worth K k n b.
Proof. intros L [A [AB | ->]] B; [now apply Rlt_le, worth_rises_strictly | lra]. Qed.

Section Program.
  Variables (I : instance) (V : valid I).
  Notation T := (length (levels I)).
  Notation "[ t ≤ p ]" := (indicator (at_most t p)).
  Let width tau := level I tau - level I (tau - 1).

  Lemma level_member tau : tau ∈ [T] -> member (level I tau) (levels I).
  Proof. destruct tau as [| a]; [lia |]. intro. apply member_nth. exists a. split; [lia | easy]. Qed.

  Lemma level_nonneg tau : (tau <= T)%nat -> 0 <= level I tau.
  Proof. destruct tau; [right; easy |]. intro. apply (ascending_member _ _ _ (levels_ascending I V)), level_member. lia.
  Qed.

  Lemma level_rises a b : (1 <= a < b)%nat -> (b <= T)%nat -> level I a < level I b.
  Proof. destruct a, b; try lia. intros. apply (sorted_nth _ (levels_sorted I)). lia. Qed.

  Lemma width_cases tau : tau ∈ [T] -> 0 < level I tau /\ 0 < width tau \/ level I tau = 0 /\ width tau = 0.
  Proof.
    intro Rg. unfold width. pose proof (level_nonneg tau ltac:(lia)). destruct (Nat.eq_dec tau 1) as [-> |].
    - change (level I (1 - 1)) with 0. destruct (Rlt_le_dec 0 (level I 1)); lra.
    - pose proof (level_rises (tau - 1) tau ltac:(lia) ltac:(lia)). pose proof (level_nonneg (tau - 1) ltac:(lia)). lra.
  Qed.

  Lemma integral_steps g : integral I (top_price I) g = ∑ tau ∈ [T], width tau * g (level I tau).
  Proof. apply area_steps; auto using levels_ascending, top_price_nonneg, top_is_level. intro. apply member_le_top. Qed.

  Lemma price_steps p : member p (levels I) -> p = ∑ tau ∈ [T], width tau * [level I tau ≤ p].
  Proof.
    intro M. rewrite <- (integral_steps (fun t => [t ≤ p])), (integral_eq _ _ _ (fun t => [t ≤ p] * 1))
      by (intro; ring).
    unfold integral. rewrite area_cut by auto using levels_ascending. fold (integral I).
    rewrite Rmin_right, integral_const; [ring | apply (ascending_member _ _ _ (levels_ascending I V) M) |
      now apply member_le_top].
  Qed.

  Lemma one_level_each p t : member p (levels I) ->
    ∑ tau ∈ [T], indicator (equals p (level I tau)) * [t ≤ level I tau] = [t ≤ p].
  Proof.
    intros (a & Rg & E)%member_nth. change (p = level I (S a)) in E.
    rewrite (sum_eq _ _ (fun tau => indicator (tau =? S a)%nat * [t ≤ p])).
    - rewrite (sum_single _ (S a)), Nat.eqb_refl; [apply Rmult_1_l | lia | intros c ->%Nat.eqb_neq; apply Rmult_0_l].
    - intros tau Rt. destruct (Nat.eqb_spec tau (S a)) as [-> | N]; [rewrite <- E; now destruct (equals_spec p p) |].
      destruct (equals_spec p (level I tau)); [| cbn [indicator]; ring].
      destruct (Nat.lt_ge_cases tau (S a));
        [pose proof (level_rises tau (S a)) as C | pose proof (level_rises (S a) tau) as C];
        specialize (C ltac:(lia) ltac:(lia)); lra.
  Qed.

  Variables (z : shares) (k : nat) (eta : holdings).
  Hypotheses (Z : feasible I z) (Rk : k ∈ [stages I]) (State : is_state I z (k - 1) eta).

  (** The mass that x and y leave at j, weighted by r at each price. *)
  Definition mass (x : impressions) (y : holdings) j (r : R -> R) :=
    batch_sum I k (fun i c => x k i c j * r (price I k i c j)) + ∑ tau ∈ [T], y j tau * r (level I tau).
  Let above x y j t := mass x y j (fun p => [t ≤ p]).

  Lemma next_state_above x y j t : j ∈ [offline I] -> held_from I (next_state I k x y) j t = above x y j t.
  Proof.
    intro Rj. unfold held_from, next_state. erewrite sum_eq by (intros; apply Rmult_plus_distr_r). rewrite sum_plus.
    apply (f_equal2 Rplus); [| easy].
    etransitivity; [apply sum_eq; intros; eapply eq_trans; [apply Rmult_comm | symmetry; apply batch_scale] |].
    rewrite batch_swap.
    apply batch_eq; intros i c Ri Rc. rewrite <- one_level_each, <- sum_scale by now apply price_is_level.
    apply sum_eq; intros. ring.
  Qed.

  Lemma revenue_steps x y j : j ∈ [offline I] ->
    mass x y j (fun p => p) = ∑ tau ∈ [T], width tau * above x y j (level I tau).
  Proof.
    intro Rj. symmetry. etransitivity; [apply sum_eq; intros; apply Rmult_plus_distr_l |].
    rewrite sum_plus. unfold mass. f_equal.
    - erewrite sum_eq by (intros; symmetry; apply batch_scale). rewrite batch_swap. apply batch_eq; intros i c Ri Rc.
      etransitivity; [| apply (f_equal2 Rmult); [reflexivity | symmetry; now apply price_steps, price_is_level]].
      rewrite <- sum_scale. apply sum_eq; intros. ring.
    - erewrite sum_eq by (intros; symmetry; apply sum_scale). rewrite sum_swap. apply sum_eq; intros tau Rt.
      etransitivity; [| apply (f_equal2 Rmult); [reflexivity | symmetry; now apply price_steps, level_member]].
      rewrite <- sum_scale. apply sum_eq; intros. ring.
  Qed.

  Let most w j t := Rmin (capacity I j) (total I z (k - 1) j t + sent I w k j t).

  Lemma most_from_state w j tau : feasible I w -> j ∈ [offline I] -> tau ∈ [T] -> 0 < level I tau ->
    most w j (level I tau) = Rmin (capacity I j) (sent I w k j (level I tau) + held_from I eta j (level I tau)).
  Proof.
    intros W Rj Rt Pos. unfold most. rewrite (proj2 (State j Rj tau Rt) Pos), held by (auto; lia).
    pose proof (sent_nonneg I w V W j Rj k (level I tau) Rk).
    destruct (min_cases (capacity I j) (total I z (k - 1) j (level I tau))) as [[? ->] | [? ->]]; minmax; lra.
  Qed.

  Lemma above_bounds x y w j t : program_feasible I k eta x y w -> j ∈ [offline I] ->
    0 <= above x y j t <= capacity I j /\ above x y j t <= sent I w k j t + held_from I eta j t.
  Proof.
    intros [W P] Rj. destruct (P j Rj) as (Fits & X & Y). split; [split |].
    - apply Rplus_le_le_0_compat; [apply batch_nonneg | apply sum_nonneg]; intros;
        (apply Rmult_le_pos; [now (apply X || apply Y) | apply indicator_nonneg]).
    - rewrite <- Fits. apply Rplus_le_compat;
        [apply batch_le; intros i c Ri Rc%(X i c Ri) | apply sum_le; intros tau Rt%Y]; indicators; lra.
    - apply Rplus_le_compat; [apply batch_le | apply sum_le]; intros;
        (apply scale_le_r; [now (apply X || apply Y) | apply indicator_nonneg]).
  Qed.

  Let before := ∑ j ∈ [offline I], ∑ tau ∈ [T], level I tau * eta j tau.
  Let term (h : nat -> R -> R) j tau := width tau * worth (stages I) k (capacity I j) (h j (level I tau)).
  Let score h := ∑ j ∈ [offline I], sum T (term h j).

  Lemma program_score x y w : program_feasible I k eta x y w -> program_value I k eta x y = score (above x y) - before.
  Proof.
    intro P. unfold score, before. rewrite <- sum_minus. apply sum_eq; intros j Rj.
    set (penalty := sum T (fun _ => _ * (_ * _))).
    assert (E : sum T (term (above x y) j) = mass x y j (fun p => p) - penalty).
    { unfold penalty. rewrite revenue_steps, <- sum_minus by easy. apply sum_eq; intros tau Rt.
      unfold term, width, cumulative.
      rewrite next_state_above, worth_within; [ring | now apply (above_bounds x y w) | easy]. }
    rewrite E, (sum_eq T (fun tau => level I tau * (_ - _))
      (fun tau => level I tau * eta j tau - y j tau * level I tau)),
      sum_minus, (batch_eq I k _ (fun i c => x k i c j * price I k i c j)) by (intros; ring).
    unfold mass. ring.
  Qed.

  Lemma objective_score w : feasible I w -> objective I (switch z k w) k = score (most w).
  Proof.
    intro W. rewrite objective_overall. apply sum_eq; intros j Rj. rewrite integral_steps. apply sum_eq; intros tau _.
    unfold term, most. rewrite <- total_switch, worth_held; [easy | now apply V | | lia].
    apply total_nonneg; auto using switch_feasible. lia.
  Qed.

  Lemma term_le x y w j tau : program_feasible I k eta x y w -> j ∈ [offline I] -> tau ∈ [T] ->
    (0 < level I tau -> above x y j (level I tau) <= most w j (level I tau)) /\ term (above x y) j tau <=
      term (most w) j tau.
  Proof.
    intros P Rj Rt. pose proof (above_bounds x y w j (level I tau) P Rj) as B.
    assert (L : 0 < level I tau -> above x y j (level I tau) <= most w j (level I tau)).
    { intro. rewrite most_from_state by (assumption || apply P). now apply Rmin_glb. }
    split; [easy |]. unfold term. destruct (width_cases tau Rt) as [[Pos Wide] | [_ ->]]; [| lra].
    apply scale_le, worth_rises, Rmin_l; [lra | lia | lra].
  Qed.

  Lemma program_le x y w : program_feasible I k eta x y w -> program_value I k eta x y <=
    objective I (switch z k w) k - before.
  Proof.
    intro P. rewrite (program_score x y w P), objective_score by apply P. apply Rplus_le_compat_r.
    do 2 (apply sum_le; intros). now apply term_le.
  Qed.

  Definition keeps_most x y w := forall j tau, j ∈ [offline I] -> tau ∈ [T] -> 0 < level I tau ->
    above x y j (level I tau) = most w j (level I tau).

  Lemma most_can_be_kept w : feasible I w -> exists x y, program_feasible I k eta x y w /\ keeps_most x y w.
  Proof.
    intro W. set (all := mass (fun s i c j => amount I s i c j * w s i c) eta).
    destruct (finite_choice (fun _ => 0) (fun j r => (forall p, 0 <= r p <= 1) /\ all j r <= capacity I j /\
      forall t, Rmin (capacity I j) (all j (fun p => [t ≤ p])) <= all j (fun p => r p * [t ≤ p])) (offline I))
        as [r Rg].
    { intros j Rj. apply (keep_dearest I V); [now apply V | |].
      - intros r s L. apply Rplus_le_compat; [apply batch_le | apply sum_le]; intros; apply scale_le;
          [now apply mass_nonneg | now apply L, price_is_level | now apply State | now apply L, level_member].
      - intros a b r s. unfold all, mass. rewrite !Rmult_plus_distr_l, <- !batch_scale, <- !sum_scale.
        assert (Move : forall a b c d e g, a = c + e -> b = d + g -> a + b = c + d + (e + g)) by (intros; lra).
        apply Move; [rewrite <- batch_plus; apply batch_eq | rewrite <- sum_plus; apply sum_eq]; intros; ring. }
    set (x s i c j := amount I s i c j * w s i c * r j (price I s i c j)).
    set (y j tau := eta j tau * r j (level I tau)).
    assert (Part : forall a b, 0 <= a -> 0 <= b <= 1 -> 0 <= a * b <= a) by (clear; intros; nra).
    assert (P : program_feasible I k eta x y w).
    { split; [easy |]. intros j Rj. destruct (Rg j Rj) as (B & Fits & _). split; [exact Fits |].
      split; intros; apply Part; auto; [now apply mass_nonneg | now apply State]. }
    exists x, y. split; [easy |]. intros j tau Rj Rt Pos. apply Rle_antisym; [now apply term_le |].
    rewrite most_from_state by easy. eapply Rle_trans; [apply (proj2 (proj2 (Rg j Rj))) |].
    apply Rplus_le_compat; [apply batch_le | apply sum_le]; intros; unfold x, y; lra.
  Qed.

  Lemma program_reaches w : feasible I w ->
    exists x y, program_feasible I k eta x y w /\ program_value I k eta x y = objective I (switch z k w) k - before.
  Proof.
    intro W. destruct (most_can_be_kept w W) as (x & y & P & Keeps). exists x, y. split; [easy |].
    rewrite (program_score x y w P), objective_score by easy. f_equal. apply sum_eq; intros j Rj.
    apply sum_eq; intros tau Rt. unfold term. destruct (width_cases tau Rt) as [[Pos _] | [_ ->]]; [| ring].
    now rewrite Keeps.
  Qed.

  Lemma same_optima delta :
    (exists x y, program_feasible I k eta x y z /\ forall x' y' z', program_feasible I k eta x' y' z' ->
                 program_value I k eta x' y' <= program_value I k eta x y + delta) <->
    (forall z', feasible I z' -> objective I (switch z k z') k <= objective I z k + delta).
  Proof.
    assert (objective I (switch z k z) k = objective I z k) by now apply (switch_to_itself (F (stages I))). split.
    - intros (x & y & P%program_le & Best) w (x' & y' & P'%Best & E)%program_reaches. lra.
    - intro Solved. destruct (program_reaches z Z) as (x & y & P & E). exists x, y. split; [easy |].
      intros x' y' w P'. specialize (Solved w (proj1 P')). apply program_le in P'. lra.
  Qed.

  Lemma most_is_state x y : program_feasible I k eta x y z -> keeps_most x y z -> is_state I z k (next_state I k x y).
  Proof.
    intros [_ P] Keeps j Rj tau Rt. destruct (P j Rj) as (_ & X & Y). split.
    - apply Rplus_le_le_0_compat; [| now apply Y]. apply batch_nonneg; intros.
      apply Rmult_le_pos; [now apply X | apply indicator_nonneg].
    - intro Pos. rewrite next_state_above, (Keeps j tau Rj Rt Pos), held, total_step by (auto; lia). reflexivity.
  Qed.

  Lemma optimum_keeps_most x y : solves_program I k eta x y z -> keeps_most x y z.
  Proof.
    intros [P Best]. intros j tau Rj Rt Pos.
    destruct (program_reaches z Z) as (x' & y' & B%Best & E).
    rewrite E, (program_score x y z P), objective_score in B by easy.
    assert (Tight : term (most z) j tau <= term (above x y) j tau).
    { apply (sum_tight T); [intros; now apply term_le | | easy].
      apply (sum_tight (offline I) (fun j => sum T (term (above x y) j)) (fun j => sum T (term (most z) j)));
        [intros; apply sum_le; intros; now apply term_le | unfold score in B; lra | easy]. }
    apply Rle_antisym; [now apply term_le | apply Rnot_lt_le; intro Less].
    apply Rmult_le_reg_l in Tight; [| pose proof (width_cases tau Rt); lra]. revert Tight.
    apply Rlt_not_le, worth_rises_strictly; [lia | now apply (above_bounds x y z) | easy | apply Rmin_l].
  Qed.

  Lemma optimum_is_state x y : solves_program I k eta x y z -> is_state I z k (next_state I k x y).
  Proof. intro Solves. apply most_is_state; [apply Solves | now apply optimum_keeps_most]. Qed.

  Lemma solved_iff_best : (exists x y, solves_program I k eta x y z) <-> best_stage (F (stages I)) I z k.
  Proof. pose proof (same_optima 0) as Same. now setoid_rewrite Rplus_0_r in Same. Qed.

  (** An optimum drops nothing at a level that is not full. *)
  Lemma nothing_dropped x y j tau : solves_program I k eta x y z -> j ∈ [offline I] -> tau ∈ [T] -> 0 < level I tau ->
    filled I z k j (level I tau) < 1 ->
    held_from I (fun j a => eta j a - y j a) j (level I tau) = 0 /\
    forall i c, i ∈ [arrivals I k] -> c ∈ [configurations I k i] ->
    (amount I k i c j * z k i c - x k i c j) * [level I tau ≤ price I k i c j] = 0.
  Proof.
    intros Solves Rj Rt Pos Room. pose proof (optimum_keeps_most x y Solves j tau Rj Rt Pos) as Kept.
    destruct (proj2 (proj1 Solves) j Rj) as (_ & X & Y). set (t := level I tau) in *.
    set (lost i c := (amount I k i c j * z k i c - x k i c j) * [t ≤ price I k i c j]).
    assert (Lost : forall i c, i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> 0 <= lost i c).
    { intros i c Ri Rc%(X i c Ri). apply Rmult_le_pos; [lra | apply indicator_nonneg]. }
    assert (0 <= held_from I (fun j a => eta j a - y j a) j t).
    { apply sum_nonneg; intros a Ra%Y. apply Rmult_le_pos; [lra | apply indicator_nonneg]. }
    assert (batch_sum I k lost + held_from I (fun j a => eta j a - y j a) j t = 0).
    { unfold lost, held_from. erewrite batch_eq, sum_eq by (intros; apply Rmult_minus_distr_r).
      rewrite batch_minus, sum_minus. fold (sent I z k j t) (held_from I eta j t).
      assert (Below : most z j t < capacity I j).
      { unfold most. rewrite <- total_step by lia. generalize (filled_cases I z V Z j Rj k t (proj2 Rk)). minmax; lra. }
      revert Kept Below. unfold t. rewrite most_from_state by easy. unfold above, mass. minmax; lra. }
    pose proof (batch_nonneg I k lost Lost). split; [lra |]. intros i c Ri. apply (sum_vanishes _ (lost i)); [auto |].
    right.
    apply (sum_vanishes (arrivals I k) (fun i => sum (configurations I k i) (lost i))); [intros; apply sum_nonneg;
      auto | | easy].
    enough (batch_sum I k lost <= 0) by easy. lra.
  Qed.
End Program.

Lemma stage_program_reduces_holds : stage_program_reduces.
Proof.
  intros I z k eta V Z Rk State. split; intros; [now apply same_optima | now apply (optimum_is_state I V z k eta)].
Qed.

Lemma first_state I z : valid I -> is_state I z 0 (fun _ _ => 0).
Proof.
  intros V j Rj tau _. split; [lra |]. intros _. rewrite filled_share, share_held by (now apply V) || (right; easy).
  rewrite Rmin_right by now apply V. apply sum_zero; intros. ring.
Qed.

Lemma states_exist_holds : states_exist.
Proof.
  intros I z V Z. pose proof (first_state I z V) as First.
  split; [easy |]. intros k [_ Rk]. induction k; [now exists (fun _ _ => 0) |]. destruct IHk as [eta State]; [lia |].
  replace k with (S k - 1)%nat in State by lia. assert (Rg : S k ∈ [stages I]) by lia.
  destruct (most_can_be_kept I V z (S k) eta Z Rg State z Z) as (x & y & P & Keeps).
  exists (next_state I (S k) x y). now apply (most_is_state I V z (S k) eta).
Qed.
