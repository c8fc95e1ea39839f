(** Algorithm 1 has a run, and Theorem 1. As an instance of the configuration model a graph may overfill a vertex,
    but that gains nothing, so the stages of Algorithm 1 are optimal there too. *)

From KStage Require Export Matching Graphs.

Section Graph.
  Variables (G : graph) (Valid : valid_graph G).
  Notation K := (batch_count G).
  Notation n := (vertex_count G).

  Definition feasible_stages x m := forall k, k ∈ [m] -> vwm_feasible G k (degree G x (k - 1)) (x k).

  Lemma degree_bounds x m j : feasible_stages x m -> j ∈ [n] -> 0 <= degree G x m j <= supply G j.
  Proof.
    intros X Rj. split; [apply sum_nonneg; intros s Rs; apply into_nonneg; [easy | intro; now apply X] |].
    destruct m; [now apply Rlt_le, Valid |]. unfold degree. rewrite sum_last by lia.
    pose proof (proj2 (X (S m) ltac:(lia)) j Rj) as Fits. unfold degree in Fits. lra.
  Qed.

  Lemma stage_can_start x k : k ∈ [K] -> feasible_stages x (k - 1) -> can_start G k (degree G x (k - 1)).
  Proof. intros Rk X. do 2 (split; [easy |]). intros. now apply degree_bounds. Qed.

  Lemma first_stages m : (m <= K)%nat -> exists x, forall k, k ∈ [m] -> solves_vwm G k (degree G x (k - 1)) (x k).
  Proof.
    induction m; intro L; [exists (fun _ _ _ => 0); lia |]. destruct IHm as [x Run]; [lia |].
    destruct (vwm_has_optimum G (S m) (degree G x (S m - 1))) as [w Solves].
    { apply stage_can_start; [lia |]. intros k Rk. apply Run. lia. }
    exists (fun s => if (s =? S m)%nat then w else x s). intros k Rk.
    replace (degree G _ (k - 1)) with (degree G x (k - 1)).
    - destruct (Nat.eqb_spec k (S m)) as [-> |]; [easy | apply Run; lia].
    - apply FunctionalExtensionality.functional_extensionality; intro j. apply sum_eq; intros s Rs.
      destruct (Nat.eqb_spec s (S m)); [lia | easy].
  Qed.

  Let I := matching K n (batch_size G) (supply G) (demand G) (vertex_weight G) (has_edge G).
  Let on_edges (x : nat -> edge_values) : shares := fun k i j => indicator (has_edge G k i j) * x k i j.

  Lemma graph_is_valid : valid I.
  Proof.
    split; [apply Valid |]. split; [intros; now apply Rlt_le, Valid |].
    intros k _ i _ c _ j Rj. split; [now apply Valid | apply indicator_nonneg].
  Qed.

  Lemma on_edges_feasible x : is_matching G x -> feasible I (on_edges x).
  Proof. intros [X _] k Rk%X i Ri. split; [intros; now apply edge_terms | now apply Rk]. Qed.

  Lemma load_is_degree x k j : j ∈ [n] -> load I (on_edges x) k j = degree G x k j.
  Proof.
    intro. unfold I. rewrite load_added by easy. do 2 (apply sum_eq; intros). unfold on_edges.
    destruct (has_edge _ _ _ _); simpl; ring.
  Qed.

  Variables (x : nat -> edge_values) (Run : algorithm_1 G x).

  Lemma run_is_matching : is_matching G x.
  Proof. split; [intros; now apply Run | intros; apply degree_bounds; [intros k Rk; now apply Run | easy]]. Qed.

  Lemma run_is_optimal : optimal_stages (F K) I (on_edges x).
  Proof.
    split; [apply on_edges_feasible, run_is_matching |]. intros k w Rk W. cbn in Rk. set (y := degree G x (k - 1)).
    assert (Start : can_start G k y) by (apply stage_can_start; [easy | intros s Rs; apply Run; lia]).
    assert (Value : forall z x', vwm_feasible G k y x' -> feasible I z ->
      (forall j, j ∈ [n] -> y j + into G k x' j = Rmin (supply G j) (load I z k j)) ->
      objective I z k = vwm_value G k y x' + ∑ j ∈ [n], vertex_weight G j * y j).
    { intros z x' X' Z E. unfold I. rewrite objective_by_load by (apply graph_is_valid || lia). fold I.
      unfold vwm_value.
      rewrite <- sum_plus. apply sum_eq; intros j Rj. pose proof (vertex_data G k y Start j Rj).
      pose proof (load_nonneg I z k j graph_is_valid Z (proj2 Rk) Rj).
      rewrite <- worth_held, worth_within, <- E by (easy || (minmax; lra)). unfold matched. ring. }
    destruct (trim G k y Start (w k)) as (x' & X' & Trimmed).
    { split; [intros i j (Ri & Rj & _); now apply W |]. intros i Ri. destruct (W k Rk i Ri) as [P Fits]. cbn in Fits.
      rewrite <- Fits.
      apply sum_le; intros j Rj%P. destruct (has_edge G k i j); simpl; lra. }
    pose proof (on_edges_feasible x run_is_matching) as Z.
    change (objective I (switch (on_edges x) k w) k <= objective I (on_edges x) k).
    rewrite (Value _ x'), (Value _ (x k)); auto using switch_feasible;
      [now apply Rplus_le_compat_r, Run | now apply Run | |]; intros j Rj.
    - rewrite load_is_degree, Rmin_right by (easy || (apply degree_bounds; [intros s Rs; apply Run; lia | easy])).
      symmetry. apply (sum_last k (fun s => into G s (x s) j)), Rk.
    - unfold I. rewrite load_switch by easy. fold I. rewrite load_is_degree, Trimmed by easy.
      change (added _ _ w k j) with (into G k (w k) j). fold y. minmax; lra.
  Qed.

  Lemma run_is_competitive x' : is_matching G x' -> Gamma K * total_weight G x' <= total_weight G x.
  Proof.
    intro X'. pose proof graph_is_valid as V. unfold total_weight.
    erewrite (sum_eq n (fun j => _ * degree G x' K j)), (sum_eq n (fun j => _ * degree G x K j))
      by (intros; now rewrite <- load_is_degree).
    apply offline_covered; [easy | now apply on_edges_feasible | intros; rewrite load_is_degree by easy;
      now apply X' |].
    intros o O. apply (Rle_trans _ _ _ (optimal_stages_guarantee I _ _ o V run_is_optimal O)).
    apply value_le_load, run_is_optimal. easy.
  Qed.
End Graph.

Lemma algorithm_1_runs_holds : algorithm_1_runs.
Proof. split; [exact vwm_has_optimum | intros G Valid; now apply first_stages]. Qed.

Lemma theorem_1_holds : theorem_1.
Proof. intros G x Valid Run. split; [now apply run_is_matching | now apply run_is_competitive]. Qed.
