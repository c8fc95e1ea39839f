(** An online algorithm that earns Γ(K). It reads the tables back into an instance that has no later batches, and
    answers with an optimal stage of that instance. *)

From KStage Require Export Adversary.

(** * An integral does not depend on prices that are yet to come *)

Definition is_step (l : list R) (h : R -> R) :=
  forall t, h t = match find (at_most t) l with Some p => h p | None => 0 end.

Lemma indicator_is_step q l : forall lo, ascending lo l -> member q l -> is_step l (fun t => indicator (at_most t q)).
Proof.
  induction l as [| hi r IH]; [easy |]. intros lo [_ A] M t. simpl. destruct (at_most_spec t hi).
  - destruct M as [| M%(ascending_member _ _ _ A)]; indicators; lra.
  - destruct M as [E | M]; [| now apply (IH hi)].
    destruct (find _ r) as [p |] eqn:F; [apply find_some in F as [_ F]; destruct (at_most_spec t p); [| easy] |];
      indicators; lra.
Qed.

Lemma sum_is_step l n (h : nat -> R -> R) :
  (forall i, i ∈ [n] -> is_step l (h i)) -> is_step l (fun t => ∑ i ∈ [n], h i t).
Proof. intros S t. rewrite (sum_eq _ _ _ (fun i Rg => S i Rg t)). destruct (find _ l); [easy | now apply sum_zero]. Qed.

Lemma image_is_step l (phi h : R -> R) : phi 0 = 0 -> is_step l h -> is_step l (fun t => phi (h t)).
Proof. intros Zero S t. rewrite (S t). now destruct (find _ l). Qed.

Lemma sent_is_step I z k j : valid I -> k ∈ [stages I] -> j ∈ [offline I] -> is_step (levels I) (sent I z k j).
Proof.
  intros V Rk Rj. do 2 (apply sum_is_step; intros). apply (image_is_step _ (Rmult _)); [ring |].
  apply (indicator_is_step _ _ 0); [now apply levels_ascending | now apply price_is_level].
Qed.

Fixpoint steps_area lo (l : list R) (h : R -> R) :=
  match l with [] => 0 | hi :: r => (hi - lo) * h hi + steps_area hi r h end.

Lemma integral_of_step I l h : valid I -> ascending 0 l -> (forall p, In p l -> member p (levels I)) -> is_step l h ->
  integral I (top_price I) h = steps_area 0 l h.
Proof.
  intros V A Levels S. set (up l t := match find (at_most t) l with Some p => h p | None => 0 end).
  assert (Cut : forall p g, p = 0 \/ member p (levels I) ->
    integral I (top_price I) (fun t => indicator (at_most t p) * g t) = integral I p g).
  { intros p g M. unfold integral. rewrite area_cut by (auto using levels_ascending; intuition lra).
    rewrite Rmin_right; [easy |]. destruct M as [-> | M]; [apply top_price_nonneg | now apply member_le_top]. }
  assert (From : forall lo, 0 <= lo -> lo = 0 \/ member lo (levels I) -> ascending lo l ->
    integral I (top_price I) (fun t => up l t - indicator (at_most t lo) * up l t) = steps_area lo l h).
  { clear A S. induction l as [| hi r IH]; intros lo P M A.
    - rewrite (integral_eq _ _ _ (fun _ => 0)) by (intro; cbn; ring). apply integral_zero.
    - destruct A as [B A]. pose proof (Levels hi (or_introl eq_refl)). rewrite (integral_eq _ _ _ (fun t =>
        indicator (at_most t hi) * h hi - indicator (at_most t lo) * h hi +
        (up r t - indicator (at_most t hi) * up r t))).
      + rewrite integral_plus, IH, integral_minus, !Cut, !integral_const by (auto with datatypes; lra). simpl. ring.
      + intro t. unfold up. cbn [find]. generalize (indicator_le t hi).
        destruct (at_most t hi); cbn [indicator]; indicators; lra. }
  rewrite <- From, integral_minus, Cut by (auto; lra). rewrite (integral_eq _ _ h (up l) S).
  unfold integral. rewrite (area_before _ 0) by (auto using levels_ascending; lra). ring.
Qed.

(** * J is the first k stages of I, and has no arrivals after them *)

Record begins k I J : Prop := {
  same_stages : stages J = stages I;  same_offline : offline J = offline I;
  same_capacity : forall j, j ∈ [offline I] -> capacity J j = capacity I j;
  same_arrivals : forall s, s ∈ [k] -> arrivals J s = arrivals I s;
  none_later : forall s, (k < s)%nat -> arrivals J s = O;
  same_arrival : forall s i, s ∈ [k] -> i ∈ [arrivals I s] ->
    count J s i = count I s i /\ configurations J s i = configurations I s i /\
    forall c j, c ∈ [configurations I s i] -> j ∈ [offline I] ->
    price J s i c j = price I s i c j /\ amount J s i c j = amount I s i c j }.

(** An optimal stage k after the run z, if the instance has such a stage. *)
Definition answer J k z : nat -> nat -> R :=
  match decide (well_formed J /\ feasible J z /\ k ∈ [stages J]) with
  | left (conj W (conj Z Rk)) =>
    let Paper := paper_integrals _ (proj1 (proj1 W)) in
    proj1_sig (stage_has_optimum _ _ _ J W (proj1 Paper) (proj2 Paper) z k Z Rk)
  | right _ => fun _ _ => 0
  end.

Lemma answer_is_best J k z : well_formed J -> feasible J z -> k ∈ [stages J] ->
  let w := switch z k (fun _ => answer J k z) in feasible J w /\ best_stage (F (stages J)) J w k.
Proof.
  intros W Z Rk. unfold answer. destruct (decide _) as [(? & ? & ?) | No]; [| now destruct No].
  exact (proj2_sig (stage_has_optimum _ _ _ _ _ _ _ _ _ _ _)).
Qed.

Section Beginning.
  Variables (k : nat) (I J : instance) (B : begins k I J) (W : well_formed I) (Rk : k ∈ [stages I]).
  Let V := proj1 W.

  Lemma early_arrival s i : (1 <= s)%nat -> i ∈ [arrivals J s] -> s ∈ [k] /\ s ∈ [stages I] /\ i ∈ [arrivals I s].
  Proof. pose proof (same_arrivals k I J B s). pose proof (none_later k I J B s). lia. Qed.

  Lemma beginning_well_formed : well_formed J.
  Proof.
    split; [split; [rewrite (same_stages k I J B); lia | split] |].
    - rewrite (same_offline k I J B). intros j Rj. rewrite (same_capacity k I J B) by easy. now apply V.
    - intros s [L _] i (Rs & RK & Ri)%(early_arrival s i L). destruct (same_arrival k I J B s i Rs Ri) as (_ & -> & E).
      rewrite (same_offline k I J B). intros c Rc j Rj. destruct (E c j Rc Rj) as [-> ->]. now apply V.
    - intros s [L _] i (Rs & RK & Ri)%(early_arrival s i L). destruct (same_arrival k I J B s i Rs Ri) as (-> & _).
      now apply W.
  Qed.
  Let VJ := proj1 beginning_well_formed.

  Lemma beginning_feasible z : feasible I z -> feasible J z.
  Proof.
    intros Z s [L _] i (Rs & RK & Ri)%(early_arrival s i L). destruct (same_arrival k I J B s i Rs Ri) as (-> & -> & _).
    now apply Z.
  Qed.

  Lemma beginning_levels p : In p (levels J) -> member p (levels I).
  Proof.
    unfold levels at 1. set (prices := gather _ _). intro M.
    assert (P : In p prices) by (induction prices; simpl in *; [easy | apply insert_in in M; intuition]).
    apply in_gather in P as (s & [L _] & (i & (Rs & RK & Ri)%(early_arrival s i L) & P)%in_gather).
    destruct (same_arrival k I J B s i Rs Ri) as (_ & C & E). rewrite C, (same_offline k I J B) in P.
    apply in_gather in P as (c & Rc & (j & Rj & [<- | []])%in_gather). destruct (E c j Rc Rj) as [-> _].
    now apply price_is_level.
  Qed.

  Lemma beginning_sent z w s j t :
    s ∈ [k] -> j ∈ [offline I] -> (forall i c, i ∈ [arrivals I s] -> w s i c = z s i c) ->
    sent J w s j t = sent I z s j t.
  Proof.
    intros Rs Rj Same. unfold sent, batch_sum. rewrite (same_arrivals k I J B) by easy. apply sum_eq; intros i Ri.
    destruct (same_arrival k I J B s i Rs Ri) as (_ & -> & E). apply sum_eq; intros c Rc.
    destruct (E c j Rc Rj) as [-> ->].
    now rewrite Same.
  Qed.

  Lemma beginning_overall (phi : R -> R -> R) (m m' : nat -> R -> R) :
    (forall n, 0 <= n -> phi n 0 = 0) ->
    (forall j, j ∈ [offline I] -> j ∈ [offline J] -> is_step (levels J) (m' j) /\ forall t, m' j t = m j t) ->
    overall J (fun j t => phi (capacity J j) (m' j t)) = overall I (fun j t => phi (capacity I j) (m j t)).
  Proof.
    intros Phi M. unfold overall. rewrite (same_offline k I J B) in *. apply sum_eq; intros j Rj.
    rewrite (same_capacity k I J B) by easy.
    destruct (M j Rj Rj) as [S E]. pose proof (Phi _ (capacity_nonneg I V j Rj)) as Zero.
    apply (image_is_step _ _ _ Zero) in S. rewrite <- (integral_eq I _ _ _ (fun t => f_equal (phi _) (E t))).
    rewrite !(integral_of_step _ (levels J)); auto using levels_ascending, beginning_levels.
    clear. induction (levels J); simpl; [easy |]. intros p [-> | M]; [now left | auto].
  Qed.

  Lemma beginning_objective z : objective J z k = objective I z k.
  Proof.
    rewrite !objective_overall, (same_stages k I J B).
    apply (beginning_overall (worth (stages I) k) (total I z k) (total J z k)).
    - apply worth_0.
    - intros j Rj Rj'. split; [| intro; apply sum_eq; intros; now apply beginning_sent].
      apply (sum_is_step _ k (fun s => sent J z s j)); intros. apply sent_is_step; auto. rewrite (same_stages k I J B).
      lia.
  Qed.

  Lemma beginning_answer z : feasible I z ->
    let w := switch z k (fun _ => answer J k z) in feasible I w /\ best_stage (F (stages I)) I w k.
  Proof.
    intros Z w. assert (Rg : k ∈ [stages J]) by now rewrite (same_stages k I J B).
    destruct (answer_is_best J k z beginning_well_formed (beginning_feasible z Z) Rg) as [Feasible Best]. split.
    - intros s Rs i Ri. destruct (Nat.eq_dec s k) as [-> |]; [| unfold w; rewrite switch_off by easy; now apply Z].
      destruct (same_arrival k I J B k i ltac:(lia) Ri) as (<- & <- & _).
      apply Feasible; [easy |]. rewrite (same_arrivals k I J B); [easy | lia].
    - intros z' Z'. change (objective I (switch w k z') k <= objective I w k). rewrite <- !beginning_objective.
      now apply Best, beginning_feasible.
  Qed.
End Beginning.

(** * The algorithm *)

Definition entry {A} (default : A) (l : list A) i := nth (i - 1) l default.

Lemma entry_tabulate {A} (default : A) n g i : i ∈ [n] -> entry default (tabulate n g) i = g i.
Proof.
  intro Rg. unfold entry, tabulate.
  rewrite (nth_indep _ _ (g O)), map_nth, seq_nth by (rewrite ?map_length, ?seq_length; lia).
  f_equal. lia.
Qed.

Lemma tabulate_length {A} n (g : nat -> A) : length (tabulate n g) = n.
Proof. unfold tabulate. now rewrite map_length, seq_length. Qed.

Definition read capacities K (batches : list batch) :=
  let arrival k i := entry (0, []) (entry [] (rev batches) k) i in
  let offer k i c j := entry (0, 0) (entry [] (snd (arrival k i)) c) j in
  {| stages := K; offline := length capacities; capacity := entry 0 capacities;
     arrivals := fun k => length (entry [] (rev batches) k); count := fun k i => fst (arrival k i);
     configurations := fun k i => length (snd (arrival k i));
     price := fun k i c j => fst (offer k i c j); amount := fun k i c j => snd (offer k i c j) |}.

Lemma history_reversed I k : rev (history I k) = tabulate k (batch_of I).
Proof. unfold tabulate. induction k; [easy |]. rewrite seq_S, map_app, <- IHk. reflexivity. Qed.

Lemma history_length I k : length (history I k) = k.
Proof. now rewrite <- rev_length, history_reversed, tabulate_length. Qed.

Lemma read_begins I k : begins k I (read (tabulate (offline I) (capacity I)) (stages I) (history I k)).
Proof.
  unfold read. rewrite history_reversed.
  split; cbn [stages offline capacity arrivals count configurations price amount].
  - easy.
  - apply tabulate_length.
  - apply entry_tabulate.
  - intros s Rs. rewrite entry_tabulate by easy. apply tabulate_length.
  - intros s L. unfold entry. now rewrite nth_overflow by (rewrite tabulate_length; lia).
  - intros s i Rs Ri. rewrite (entry_tabulate _ k) by easy. unfold batch_of. rewrite entry_tabulate by easy.
    cbn [fst snd].
    split; [easy |]. split; [apply tabulate_length |]. intros c j Rc Rj. now rewrite !entry_tabulate.
Qed.

Fixpoint decided capacities K batches : shares :=
  match batches with
  | [] => fun _ _ _ => 0
  | _ :: earlier =>
    let k := length batches in let z := decided capacities K earlier in
    switch z k (fun _ => answer (read capacities K batches) k z)
  end.
Definition regularized : algorithm := fun capacities K batches => decided capacities K batches (length batches).

Section Algorithm.
  Variables (I : instance) (W : well_formed I).
  Notation K := (stages I).
  Let after k := decided (tabulate (offline I) (capacity I)) K (history I k).

  Lemma play_decided k : forall s, s ∈ [k] -> after k s = play regularized I s.
  Proof.
    induction k; [lia |]. intros s Rs. destruct (Nat.eq_dec s (S k)) as [-> | N].
    - unfold play, regularized. now rewrite history_length.
    - rewrite <- IHk by lia. apply switch_off. cbn [length]. now rewrite history_length.
  Qed.

  Lemma stages_decided k : (k <= K)%nat -> feasible I (after k) /\ (k <> O -> best_stage (F K) I (after k) k).
  Proof.
    induction k; intro L; [split; [now apply nothing_is_feasible | easy] |].
    destruct (beginning_answer _ _ _ (read_begins I (S k)) W ltac:(lia) (after k)) as [Z Best]; [apply IHk; lia |].
    unfold after. cbn [history decided length]. now rewrite history_length.
  Qed.

  Lemma play_is_optimal : optimal_stages (F K) I (play regularized I).
  Proof.
    split; [intros k Rk; rewrite <- (play_decided K) by easy; now apply stages_decided |].
    intros k z' Rk. apply (best_stage_same _ I (after k)); [lia | apply play_decided | apply stages_decided; lia].
  Qed.
End Algorithm.

Lemma algorithm_exists_holds : algorithm_exists.
Proof.
  exists regularized. split.
  - intros K L n arrivals edge. now apply play_is_optimal, unweighted_well_formed.
  - intros I W. split; [now apply play_is_optimal |]. intros z' x.
    apply optimal_stages_guarantee; [apply W | now apply play_is_optimal].
Qed.
