(** The matching program P^VWM_k. Its objective lies below its tangents, so it has an optimal solution, and that
    solution is also optimal for the tangent there. *)

From KStage Require Export Recursion Limits.

(** The derivative of [F_continued]. *)
Definition f_continued K k u := indicator (k <? K)%nat * f K k (Rmax 0 u).

Lemma F_continued_within K k u : 0 <= u -> F_continued K k u = F K k u.
Proof. intro. unfold F_continued. rewrite Rmax_right, Rmin_left by easy. ring. Qed.

Lemma F_continued_convex K k u v : (k <= K)%nat -> f_continued K k u * (v - u) <= F_continued K k v - F_continued K k u.
Proof.
  intro L. unfold f_continued, F_continued. destruct (Nat.ltb_spec k K) as [Early |]; cbn [indicator].
  - pose proof (F_convex K k _ _ Early (Rmax_l 0 u) (Rmax_l 0 v)) as C.
    destruct (Rlt_le_dec 0 u).
    + pose proof (f_rises_strictly K k 0 u Early ltac:(lra)). rewrite (Rmax_right 0 u), (Rmin_left 0 u) in * by lra.
      revert C. minmax; nra.
    + rewrite (Rmax_left 0 u), (Rmin_right 0 u) in * by lra. revert C. minmax; nra.
  - replace k with K by lia. rewrite !F_last, !f_last. destruct (equals_spec 0 1); simpl; lra.
Qed.

Lemma f_continued_continuous K k : continuity (f_continued K k).
Proof.
  intro u. unfold f_continued. destruct (Nat.ltb_spec k K); cbn [indicator].
  - apply (continuity_pt_scal (fun u => f K k (Rmax 0 u))), (continuity_pt_comp (Rmax 0)); [| now apply f_continuous].
    apply nonexpansive_is_continuous. intros. minmax; lra.
  - apply continuity_pt_const. intros a b. ring.
Qed.

Section Edges.
  Variables (G : graph) (k : nat).

  Lemma into_le x x' j : j ∈ [vertex_count G] -> (forall i, is_edge G k i j -> x i j <= x' i j) ->
    into G k x j <= into G k x' j.
  Proof.
    intros Rj L. apply sum_le; intros i Ri. specialize (L i). unfold is_edge in L.
    destruct (has_edge G k i j); simpl; [lapply L; [lra | easy] | lra].
  Qed.

  Lemma into_linear a x x' j : into G k (fun i j => x i j + a * x' i j) j = into G k x j + a * into G k x' j.
  Proof. unfold into. rewrite <- sum_scale, <- sum_plus. apply sum_eq; intros. ring. Qed.

  Lemma into_scale (r : nat -> R) x j : into G k (fun i j => r j * x i j) j = r j * into G k x j.
  Proof. unfold into. rewrite <- sum_scale. apply sum_eq; intros. ring. Qed.

  Lemma into_nonneg x j : j ∈ [vertex_count G] -> (forall i, is_edge G k i j -> 0 <= x i j) -> 0 <= into G k x j.
  Proof. intros Rj P. rewrite <- (into_le (fun _ _ => 0)) by easy. right. symmetry. apply sum_zero; intros. ring. Qed.

  Lemma edge_terms x i j : serves_batch G k x -> i ∈ [batch_size G k] -> j ∈ [vertex_count G] ->
    0 <= indicator (has_edge G k i j) * x i j.
  Proof. intros [P _] Ri Rj. destruct (has_edge G k i j) eqn:E; simpl; [rewrite Rmult_1_l; now apply P | lra]. Qed.

  Lemma edges_vanish x : (forall i j, is_edge G k i j -> 0 <= x i j) -> ∑ j ∈ [vertex_count G], into G k x j <= 0 ->
    forall i j, is_edge G k i j -> x i j = 0.
  Proof.
    intros P Total i j (Ri & Rj & E). apply sum_vanishes with (i := j) in Total; [| intros; apply into_nonneg;
      auto | easy].
    apply Req_le, sum_vanishes with (i := i) in Total; [rewrite E in Total; simpl in Total; lra | | easy].
    intros u Ru. destruct (has_edge G k u j) eqn:Edge; simpl; [rewrite Rmult_1_l; now apply P | lra].
  Qed.

  Definition towards a (x x' : edge_values) : edge_values := fun i j => a * x i j + (1 - a) * x' i j.

  Lemma into_towards a x x' j : into G k (towards a x x') j = a * into G k x j + (1 - a) * into G k x' j.
  Proof. unfold into, towards. rewrite <- !sum_scale, <- sum_plus. apply sum_eq; intros. ring. Qed.

  Lemma towards_serves a x x' : 0 <= a <= 1 -> serves_batch G k x -> serves_batch G k x' ->
    serves_batch G k (towards a x x').
  Proof.
    intros A [P B] [P' B']. split; [intros i j E; specialize (P i j E); specialize (P' i j E); unfold towards; nra |].
    intros i Ri. specialize (B i Ri). specialize (B' i Ri).
    replace (out_of G k _ i) with (a * out_of G k x i + (1 - a) * out_of G k x' i); [nra |].
    unfold out_of, towards. rewrite <- !sum_scale, <- sum_plus. apply sum_eq; intros. ring.
  Qed.
End Edges.

Section Program.
  Variables (G : graph) (k : nat) (y : nat -> R) (Start : can_start G k y).
  Notation K := (batch_count G).
  Notation n := (vertex_count G).

  (** What j adds to the objective when m more is matched to it, and the derivative of that. *)
  Definition reward j m := vertex_weight G j * (m - supply G j * F_continued K k ((y j + m) / supply G j)).
  Definition reward_slope j m := vertex_weight G j * (1 - f_continued K k ((y j + m) / supply G j)).

  Lemma vertex_data j : j ∈ [n] -> 0 < supply G j /\ 0 <= vertex_weight G j /\ 0 <= y j <= supply G j.
  Proof. intro Rj. repeat split; now apply Start. Qed.

  Lemma matched_bounds x j : vwm_feasible G k y x -> j ∈ [n] -> 0 <= matched G k y x j <= 1.
  Proof.
    intros [[P _] Fits] Rj. pose proof (vertex_data j Rj). specialize (Fits j Rj).
    pose proof (into_nonneg G k x j Rj (fun i => P i j)). apply share_bounds; lra.
  Qed.

  Lemma value_is_reward x : vwm_feasible G k y x -> vwm_value G k y x = ∑ j ∈ [n], reward j (into G k x j).
  Proof. intro X. apply sum_eq; intros j Rj. unfold reward. now rewrite F_continued_within by now apply matched_bounds.
  Qed.

  Lemma reward_concave j m m' : j ∈ [n] -> reward j m' <= reward j m + reward_slope j m * (m' - m).
  Proof.
    intros (S & W & _)%vertex_data. unfold reward, reward_slope.
    pose proof (F_continued_convex K k ((y j + m) / supply G j) ((y j + m') / supply G j) ltac:(apply Start)) as C.
    apply (scale_le (vertex_weight G j * supply G j)), Rle_minus in C; [| nra]. apply Rminus_le. rewrite <- C. right.
    field. lra.
  Qed.

  (** If no small step along d gains, with a linear term b added, then the derivative along d is at most 0. *)
  Lemma first_order (m d : nat -> R) b :
    (forall t, 0 < t <= 1 -> ∑ j ∈ [n], reward j (m j + t * d j) + t * b <= ∑ j ∈ [n], reward j (m j)) ->
    ∑ j ∈ [n], reward_slope j (m j) * d j + b <= 0.
  Proof.
    intro Best. pose proof small_steps_approach as A.
    apply (tends_le _ A (fun t => ∑ j ∈ [n], reward_slope j (m j + t * d j) * d j + b) _ _ 1); [| lra |].
    - apply tends_plus, tends_const; [easy |].
      apply (tends_sum _ A n (fun j t => reward_slope j (m j + t * d j) * d j)); intros j _.
      apply tends_scale_r, tends_scale, tends_minus; auto using tends_const.
      apply (tends_through _ (f_continued K k)); [apply f_continued_continuous |].
      apply tends_scale_r, tends_plus; auto using tends_const, step_tends.
    - intros t [? ?]. specialize (Best t ltac:(lra)). apply (Rmult_le_reg_l t); [lra |].
      rewrite Rmult_plus_distr_l, <- sum_scale.
      pose proof (sum_le n (fun j => t * (reward_slope j (m j + t * d j) * d j)) (fun j =>
        reward j (m j + t * d j) - reward j (m j))
        ltac:(intros j Rj; pose proof (reward_concave j (m j + t * d j) (m j) Rj); cbv beta; lra)) as L.
      rewrite sum_minus in L. lra.
  Qed.

  Lemma optimal_for_tangent x x' : solves_vwm G k y x -> vwm_feasible G k y x' ->
    ∑ j ∈ [n], reward_slope j (into G k x j) * into G k x' j <= ∑ j ∈ [n], reward_slope j (into G k x j) * into G k x j.
  Proof.
    intros [X Best] X'. apply Rminus_le. rewrite <- sum_minus, <- (Rplus_0_r (sum _ _)).
    erewrite sum_eq by (intros; symmetry; apply Rmult_minus_distr_l). apply (first_order (into G k x)). intros t T.
    assert (Mix : vwm_feasible G k y (towards t x' x)).
    { split; [apply towards_serves; [lra | apply X' | apply X] |]. intros j Rj. rewrite into_towards.
      pose proof (proj2 X j Rj). pose proof (proj2 X' j Rj). nra. }
    rewrite <- (value_is_reward x X), <- (Best _ Mix), value_is_reward, Rmult_0_r, Rplus_0_r by easy.
    right. apply sum_eq; intros. rewrite into_towards. f_equal. ring.
  Qed.

  (** An allocation that overfills some vertices can be scaled down at each of them until it fits. *)
  Lemma trim x : serves_batch G k x ->
    exists x', vwm_feasible G k y x' /\ forall j, j ∈ [n] -> into G k x' j = Rmin (into G k x j) (supply G j - y j).
  Proof.
    intro X. set (r j := share (into G k x j) (supply G j - y j)).
    assert (Share : forall j, j ∈ [n] -> 0 <= r j <= 1 /\ r j * into G k x j = Rmin (into G k x j) (supply G j - y j)).
    { intros j Rj. pose proof (vertex_data j Rj). pose proof (into_nonneg G k x j Rj (fun i => proj1 X i j)).
      rewrite Rmult_comm. split; [apply share_range | apply share_held]; lra. }
    exists (fun i j => r j * x i j). split; [split; [split |] | intros; rewrite into_scale; now apply Share].
    - intros i j E. apply Rmult_le_pos; [apply Share, E | now apply X].
    - intros i Ri. rewrite <- (proj2 X i Ri). apply sum_le; intros j Rj.
      pose proof (edge_terms G k x i j X Ri Rj). destruct (Share j Rj) as [? _]. nra.
    - intros j Rj. rewrite into_scale, (proj2 (Share j Rj)). apply Rmin_r.
  Qed.

  Lemma nothing_serves : vwm_feasible G k y (fun _ _ => 0).
  Proof.
    split; [split; [intros; lra | intros i Ri] | intros j Rj%vertex_data]; unfold out_of, into;
      rewrite sum_zero by (intros; ring); [apply Start; [apply Start | easy] | lra].
  Qed.

  Lemma vwm_has_optimum : exists x, solves_vwm G k y x.
  Proof.
    set (entry (x : edge_values) i j := indicator (has_edge G k i j) * x i j).
    destruct (maximizing_point entry (vwm_feasible G k y) (vwm_value G k y) (demand G k)
      (∑ j ∈ [n], (reward j 0 + Rabs (reward_slope j 0) * supply G j)) (batch_size G k) (fun _ => n))
      as (p & M & A & Feasible & Tends & Best); [eauto using nothing_serves | | |].
    - intros x X. rewrite value_is_reward by easy. apply sum_le; intros j Rj. rewrite (reward_concave j 0) by easy.
      pose proof (vertex_data j Rj). pose proof (proj2 X j Rj).
      pose proof (into_nonneg G k x j Rj (fun i => proj1 (proj1 X) i j)).
      pose proof (Rle_abs (reward_slope j 0)). pose proof (Rabs_pos (reward_slope j 0)). nra.
    - intros x i j [X _] Ri Rj. split; [now apply edge_terms |]. rewrite <- (proj2 X i Ri).
      apply (sum_term n j (entry x i)); [easy |]. intros. now apply edge_terms.
    - assert (Edge : forall i j, i ∈ [batch_size G k] -> j ∈ [n] -> tends M (fun x => entry x i j) (entry p i j)).
      { intros i j Ri Rj. specialize (Tends i j Ri Rj). unfold entry in *. destruct (has_edge G k i j); simpl in *;
          [now rewrite (Rmult_1_l (p i j)) | rewrite (Rmult_0_l (p i j))].
        intros e E. exists 1. split; [lra | intros; apply Rabs_def1; lra]. }
      assert (Into : forall j, j ∈ [n] -> tends M (fun x => into G k x j) (into G k p j))
        by (intros; apply (tends_sum M A _ (fun i x => entry x i j)); intros; now apply Edge).
      assert (P : vwm_feasible G k y p).
      { split; [split |].
        - intros i j E. pose proof E as (Ri & Rj & _). enough (0 - p i j <= 0) by lra.
          apply (tends_le M A _ _ _ 1 (tends_minus M A _ _ _ _ (tends_const M 0) (Tends i j Ri Rj))); [lra |].
          intros x [X _]%Feasible. pose proof (edge_terms G k x i j X Ri Rj). unfold entry. lra.
        - intros i Ri. apply (tends_le M A (fun x => out_of G k x i) _ _ 1); [| lra | intros x [[_ B] _]%Feasible;
            now apply B].
          apply (tends_sum M A _ (fun j x => entry x i j)). intros. now apply Edge.
        - intros j Rj. apply (tends_le M A _ _ _ 1 (Into j Rj)); [lra | intros x X%Feasible; now apply X]. }
      exists p. split; [easy |]. set (m := into G k p).
      apply (Best (fun x => ∑ j ∈ [n], (reward j (m j) + reward_slope j (m j) * (into G k x j - m j)))).
      + rewrite value_is_reward, (sum_eq n _ (fun j => reward j (m j) + reward_slope j (m j) * (m j - m j)))
          by (easy || (intros; unfold m; ring)).
        apply (tends_sum M A n (fun j x => reward j (m j) + reward_slope j (m j) * (into G k x j - m j))); intros.
        apply tends_plus, tends_scale, tends_minus; auto using tends_const.
      + intros x X. rewrite value_is_reward by easy. apply sum_le; intros. now apply reward_concave.
  Qed.
End Program.
