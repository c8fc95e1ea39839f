(** Propositions 3 and 2. An optimal x solves the linear program of its tangent, and that program's dual gives the
    multipliers. The structure of a stage is then read off the KKT conditions. *)

Require Import Relation_Operators.
From KStage Require Export Graphs Lagrange.

Section Conditions.
  Variables (G : graph) (k : nat) (y : nat -> R) (x : edge_values) (Start : can_start G k y) (Solves :
    solves_vwm G k y x).
  Notation K := (batch_count G).
  Notation n := (vertex_count G).
  Notation U := (batch_size G k).
  Let X := proj1 Solves.
  Let v := vwm_value G k y x.
  Let c j := reward_slope G k y j (into G k x j).

  Lemma slope_at_optimum j : j ∈ [n] ->
    c j = vertex_weight G j * (1 - indicator (k <? K)%nat * f K k (matched G k y x j)).
  Proof. intro. unfold c, reward_slope, f_continued. now rewrite Rmax_right by now apply matched_bounds. Qed.

  Lemma slope_nonneg j : j ∈ [n] -> 0 <= c j.
  Proof.
    intro Rj. rewrite slope_at_optimum by easy. apply Rmult_le_pos; [now apply Start |].
    destruct (Nat.ltb_spec k K) as [L |]; simpl;
      [pose proof (f_bounds K k _ L (matched_bounds G k y Start x j X Rj)) |]; lra.
  Qed.

  (** The Lagrangian is the vertices' rewards, a term that is linear in x, and a constant. *)
  Lemma lagrangian_parts lambda theta gamma x' : lagrangian G k y lambda theta gamma x' =
    ∑ j ∈ [n], reward G k y j (into G k x' j) + ∑ j ∈ [n], into G k (fun i j =>
      (gamma i j - lambda i - theta j) * x' i j) j +
    (∑ i ∈ [U], demand G k i * lambda i + ∑ j ∈ [n], theta j * (supply G j - y j)).
  Proof.
    assert (Linear : ∑ j ∈ [n], into G k (fun i j => (gamma i j - lambda i - theta j) * x' i j) j =
      ∑ j ∈ [n], into G k (fun i j => gamma i j * x' i j) j - ∑ i ∈ [U], lambda i * out_of G k x' i - ∑ j ∈ [n],
        theta j * into G k x' j).
    { unfold out_of. erewrite (sum_eq U) by (intros; symmetry; apply sum_scale). rewrite (sum_swap U), <- !sum_minus.
      apply sum_eq; intros. unfold into. rewrite <- sum_scale, <- !sum_minus. apply sum_eq; intros. ring. }
    rewrite Linear. unfold lagrangian.
    rewrite (sum_eq U _ (fun i => lambda i * out_of G k x' i - demand G k i * lambda i)), sum_minus by (intros; ring).
    rewrite (sum_eq n (fun j => theta j * (_ + _ - _)) (fun j =>
      theta j * into G k x' j - theta j * (supply G j - y j))), sum_minus
      by (intros; ring).
    unfold reward, matched. ring.
  Qed.

  Lemma tangent_dual : exists theta, (forall j, 0 <= theta j) /\ forall x', serves_batch G k x' ->
    ∑ j ∈ [n], (c j - theta j) * into G k x' j + ∑ j ∈ [n], theta j * (supply G j - y j) <= ∑ j ∈ [n],
      c j * into G k x j.
  Proof.
    destruct (multipliers (fun a p q => (towards a (fst p) (fst q), fun j : nat => a * snd p j + (1 - a) * snd q j))
      (fun p => serves_batch G k (fst p)) (fun j p => snd p j - (supply G j - y j)) (∑ j ∈ [n], c j * into G k x j)
      (x, fun j => supply G j - y j - 1) n)
      with (phi := fun p : edge_values * (nat -> R) => ∑ j ∈ [n], c j * Rmin (into G k (fst p) j) (snd p j))
      as (theta & P & Bound); cbn [fst snd].
    - intros a p q. apply towards_serves.
    - intros j a p q. simpl. ring.
    - apply X.
    - intro. lra.
    - intros a p q A. rewrite <- !sum_scale, <- sum_plus. apply sum_le; intros j Rj. cbn [fst snd].
      rewrite into_towards.
      rewrite <- (scale_le _ _ _ (slope_nonneg j Rj) (min_concave a _ _ _ _ A)). lra.
    - intros [x' m] Serves Fits. destruct (trim G k y Start x' Serves) as (w & W & Trimmed).
      unfold c at 2. rewrite <- (optimal_for_tangent G k y Start x w Solves W). apply sum_le; intros j Rj.
      apply scale_le; [now apply slope_nonneg |]. rewrite Trimmed by easy. specialize (Fits j Rj). cbn [fst snd] in *.
      minmax; lra.
    - exists theta. split; [easy |]. intros x' Serves.
      rewrite <- (Bound (x', into G k x') Serves), <- sum_plus, <- sum_minus.
      apply sum_le; intros. cbn [fst snd]. rewrite Rmin_left; lra.
  Qed.

  Definition solve_minmax lambda theta gamma :=
    are_multipliers G k lambda theta gamma /\ forall x', lagrangian G k y lambda theta gamma x' <= v.

  Lemma saddle_exists : exists lambda theta gamma, solve_minmax lambda theta gamma.
  Proof.
    destruct tangent_dual as (theta & P & Bound). set (gain i j := indicator (has_edge G k i j) * (c j - theta j)).
    set (lambda i := max_or_0 n (gain i)). exists lambda, theta, (fun i j => lambda i + theta j - c j). split.
    - split; [intros; apply max_or_0_nonneg |]. split; [easy |]. intros i j (Ri & Rj & E).
      pose proof (max_or_0_ge n (gain i) j Rj) as L. fold (lambda i) in L. unfold gain in L. rewrite E in L. simpl in L.
      lra.
    - destruct (finite_choice (fun _ => 0) _ U
        (fun i Ri => best_choice n (gain i) (demand G k i) (proj2 (proj2 (proj1 Start)) k i (proj1 (proj2 Start)) Ri)))
          as [w W].
      lapply (Bound w).
      2: { split; [intros i j E; apply W, E |]. intros i (Pos & Fits & _)%W. rewrite <- Fits. apply sum_le; intros j _.
           specialize (Pos j). destruct (has_edge G k i j); simpl; lra. }
      replace (∑ j ∈ [n], (c j - theta j) * into G k w j) with (∑ i ∈ [U], demand G k i * lambda i).
      2: { erewrite (sum_eq n) by (intros; symmetry; apply sum_scale). rewrite sum_swap.
           apply sum_eq; intros i (_ & _ & E)%W.
           unfold lambda. rewrite <- E. apply sum_eq; intros. unfold gain. ring. }
      intros Dual x'. rewrite lagrangian_parts. eapply Rle_trans; [apply Rplus_le_compat_l, Dual |].
      unfold v. rewrite value_is_reward, <- !sum_plus by easy. apply sum_le; intros j Rj.
      replace (into G k (fun _ _ => _ * _) j) with (- c j * into G k x' j)
        by (unfold into; rewrite <- sum_scale; apply sum_eq; intros; ring).
      pose proof (reward_concave G k y Start j (into G k x j) (into G k x' j) Rj). unfold c. lra.
  Qed.

  Section Given.
    Variables (lambda theta : nat -> R) (gamma : edge_values).
    Let unused i := lambda i * (demand G k i - out_of G k x i).
    Let room j := theta j * (supply G j - y j - into G k x j).
    Let flow i j := gamma i j * x i j.

    Lemma lagrangian_at_optimum :
      lagrangian G k y lambda theta gamma x = v + sum U unused + sum n room + ∑ j ∈ [n], into G k flow j.
    Proof.
      unfold v. rewrite value_is_reward by easy. unfold lagrangian.
      rewrite (sum_eq U _ (fun i => -1 * unused i)), (sum_eq n (fun j => theta j * _) (fun j => -1 * room j)),
        !sum_scale
        by (intros; unfold unused, room; ring).
      unfold reward, matched, flow. ring.
    Qed.

    Lemma slack_nonneg : are_multipliers G k lambda theta gamma ->
      (forall i, i ∈ [U] -> 0 <= unused i) /\ (forall j, j ∈ [n] -> 0 <= room j) /\
      (forall i j, is_edge G k i j -> 0 <= flow i j) /\ 0 <= ∑ j ∈ [n], into G k flow j.
    Proof.
      intros (L & T & Gamma). destruct X as [[P B] Fits].
      assert (forall i j, is_edge G k i j -> 0 <= flow i j) by (intros; apply Rmult_le_pos; auto).
      split; [intros i Ri; specialize (B i Ri) | split; [intros j Rj; specialize (Fits j Rj) |]];
        try (apply Rmult_le_pos; [auto | lra]). split; [easy |]. apply sum_nonneg; intros. apply into_nonneg; auto.
    Qed.

    Hypothesis Saddle : solve_minmax lambda theta gamma.

    Lemma no_slack : (forall i j, is_edge G k i j -> gamma i j = 0 \/ x i j = 0) /\
      (forall i, i ∈ [U] -> lambda i = 0 \/ out_of G k x i = demand G k i) /\
      (forall j, j ∈ [n] -> theta j = 0 \/ y j + into G k x j = supply G j).
    Proof.
      destruct (slack_nonneg (proj1 Saddle)) as (Unused & Room & Flow & ?). pose proof (proj2 Saddle x) as L.
      rewrite lagrangian_at_optimum in L. pose proof (sum_nonneg _ _ Unused). pose proof (sum_nonneg _ _ Room).
      split; [| split].
      - intros. apply Rmult_integral, (edges_vanish G k flow); auto. lra.
      - intros i E%(sum_vanishes _ _ Unused ltac:(lra))%Rmult_integral. lra.
      - intros j E%(sum_vanishes _ _ Room ltac:(lra))%Rmult_integral. lra.
    Qed.

    (** No step along the gradient d gains, so the sum of its squares is 0. *)
    Lemma stationary i j : is_edge G k i j -> c j - lambda i - theta j + gamma i j = 0.
    Proof.
      set (r i j := gamma i j - lambda i - theta j). set (d i j := c j + r i j). intro E.
      enough (d i j * d i j = 0) as [Z | Z]%Rmult_integral by (unfold d, r in Z; lra).
      apply (edges_vanish G k (fun i j => d i j * d i j)); [intros; nra | | easy].
      rewrite <- (first_order G k y Start (into G k x) (into G k d) (∑ j ∈ [n], into G k (fun i j => r i j * d i j) j)).
      - rewrite <- sum_plus. apply sum_le; intros u _. fold (c u). unfold into. rewrite <- sum_scale, <- sum_plus.
        apply sum_le; intros. unfold d. lra.
      - intros t _. pose proof (proj2 Saddle (fun i j => x i j + t * d i j)) as Moved.
        pose proof lagrangian_at_optimum as Here.
        destruct (slack_nonneg (proj1 Saddle)) as (?%sum_nonneg & ?%sum_nonneg & _ & ?).
        assert (Reached : v <= lagrangian G k y lambda theta gamma x) by lra.
        rewrite lagrangian_parts in Moved, Reached.
        erewrite sum_eq in Moved by (intros; rewrite into_linear; reflexivity).
        rewrite (sum_eq n (into G k _) (fun j => into G k (fun i j => r i j * x i j) j + t * into G k (fun i j =>
          r i j * d i j) j)),
          sum_plus, sum_scale in Moved by (intros; rewrite <- into_linear; apply sum_eq; intros; unfold r; ring).
        assert (Cancel : forall a a' b b' e, a' + (b + t * b') + e <= v -> v <= a + b + e -> a' + t * b' <= a)
          by (intros; lra).
        exact (Cancel _ _ _ _ _ Moved Reached).
    Qed.
  End Given.
End Conditions.

Lemma proposition_3_holds : proposition_3.
Proof.
  intros G k y x Start Solves. cbv zeta. split; [| split; [now apply saddle_exists |]]; intros lambda theta gamma M.
  - rewrite lagrangian_at_optimum by easy.
    destruct (slack_nonneg G k y x Solves lambda theta gamma M) as (?%sum_nonneg & ?%sum_nonneg & _ & ?). lra.
  - split; [| now apply no_slack]. intros i j E. rewrite <- slope_at_optimum by (easy || apply E). now apply stationary.
Qed.

Lemma proposition_2_holds : proposition_2.
Proof.
  intros G k y x Start L Solves c full uses tied.
  destruct (proposition_3_holds G k y x Start Solves) as (_ & (lambda & theta & gamma & Saddle) & Conditions).
  destruct (Conditions _ _ _ Saddle) as (Stationary & Edges & Arrivals & Vertices),
    Saddle as [(Lambda & Theta & Gamma) _].
  rewrite (proj2 (Nat.ltb_lt _ _) L) in Stationary. setoid_rewrite Rmult_1_l in Stationary.
  assert (Full : forall j, full j -> c j = 0) by (intros j [_ E]; unfold c; rewrite E, f_at_1 by easy; ring).
  assert (Edge : forall i j, is_edge G k i j ->
    c j - lambda i - theta j + gamma i j = 0 /\ 0 <= lambda i /\ 0 <= theta j /\ 0 <= gamma i j /\
      (theta j = 0 \/ full j)).
  { intros i j E. pose proof E as (Ri & Rj & _). do 4 (split; [now auto; apply Stationary |]).
    destruct (Vertices j Rj) as [| Filled]; [now left | right; split; [easy |]]. unfold matched. rewrite Filled.
    pose proof (vertex_data G k y Start j Rj). field. lra. }
  assert (Uses : forall i j, uses i j -> c j = lambda i).
  { intros i j [E ?]. destruct (Edge i j E) as (? & ? & ? & ? & [| ?%Full]), (Edges i j E); lra. }
  split; [| split].
  - induction 1 as [j j' [[?%Full ?%Full] | (i & ?%Uses & ?%Uses)] | |]; lra.
  - intros i j j' ?%Uses (? & ? & ? & ? & [| ?%Full])%Edge; lra.
  - intros i j E Room Weight. pose proof E as (Ri & Rj & _). destruct (Edge i j E) as (? & ? & ? & ? & [|]); [| easy].
    destruct (Arrivals i Ri); [| easy]. enough (0 < c j) by lra. apply Rmult_lt_0_compat; [easy |].
    destruct (matched_bounds G k y Start x j (proj1 Solves) Rj) as [Low [High |]]; [| now destruct Room].
    pose proof (f_rises_strictly _ k _ 1 L (conj Low High)) as Below. rewrite f_at_1 in Below by easy. lra.
Qed.
