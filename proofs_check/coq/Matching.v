(** A matching as an instance of the configuration model: all of a vertex's load lies at one price, its weight. *)

From KStage Require Export StageProgram.

(** All that is sent to j in the first k stages. *)
Definition load I (z : shares) k j := ∑ s ∈ [k], batch_sum I s (fun i c => amount I s i c j * z s i c).

Lemma load_same I z w k j : (forall s, s ∈ [k] -> z s = w s) -> load I z k j = load I w k j.
Proof. intro E. apply sum_eq; intros. now rewrite E. Qed.

Lemma load_nonneg I z k j : valid I -> feasible I z -> (k <= stages I)%nat -> j ∈ [offline I] -> 0 <= load I z k j.
Proof. intros. apply sum_nonneg; intros. apply batch_nonneg; intros. apply mass_nonneg; auto. lia. Qed.

Section Matching.
  Variables (K n : nat) (arrivals : nat -> nat) (capacity : nat -> R) (count : nat -> nat -> R).
  Variables (weight : nat -> R) (edge : nat -> nat -> nat -> bool).
  Notation I := (matching K n arrivals capacity count weight edge).

  Definition added (z : shares) k j := ∑ i ∈ [arrivals k], indicator (edge k i j) * z k i j.

  Lemma batch_added z k j : j ∈ [n] -> batch_sum I k (fun i c => amount I k i c j * z k i c) = added z k j.
  Proof.
    intro Rj. apply sum_eq; intros. cbn [matching amount configurations].
    rewrite (sum_single n j); [now rewrite Nat.eqb_refl | assumption |]. intros c ->%Nat.eqb_neq. apply Rmult_0_l.
  Qed.

  Lemma load_added z k j : j ∈ [n] -> load I z k j = ∑ s ∈ [k], added z s j.
  Proof. intro. apply sum_eq; intros. now apply batch_added. Qed.

  Lemma load_switch z k w j : (1 <= k)%nat -> j ∈ [n] -> load I (switch z k w) k j = load I z (k - 1) j + added w k j.
  Proof.
    intros L Rj. rewrite <- (load_same I (switch z k w) z) by (intros; apply switch_off; lia).
    rewrite !load_added, sum_last by easy. unfold added at 2. now rewrite switch_at.
  Qed.

  Lemma sent_added z k j t : j ∈ [n] -> sent I z k j t = indicator (at_most t (weight j)) * added z k j.
  Proof. intro. rewrite <- batch_added, <- batch_scale by easy. apply batch_eq; intros. apply Rmult_comm. Qed.

  Lemma total_load z k j t : j ∈ [n] -> total I z k j t = indicator (at_most t (weight j)) * load I z k j.
  Proof. intro. rewrite load_added, <- sum_scale by easy. apply sum_eq; intros. now apply sent_added. Qed.

  Hypothesis V : valid I.

  (** All of a vertex's load lies at the one price that is its weight. *)
  Lemma one_level (phi : R -> R) z k j : phi 0 = 0 -> (k <= K)%nat -> j ∈ [n] ->
    integral I (top_price I) (fun t => phi (total I z k j t)) = weight j * phi (load I z k j).
  Proof.
    intros Zero L Rj. set (l := load I z k j).
    assert (E : phi l = phi l / l * l) by (destruct (Req_dec l 0) as [-> |]; [rewrite Zero; ring | now field]).
    revert E. generalize (phi l / l). intros r E. rewrite (integral_eq _ _ _ (fun t => r * total I z k j t)).
    - rewrite integral_scale, E. unfold total. rewrite (integral_sum I _ k (fun s => sent I z s j)).
      transitivity (r * (weight j * l)); [f_equal | ring]. unfold l, load. rewrite <- sum_scale.
      apply sum_eq; intros s Rs. assert (s ∈ [stages I]) by (cbn; lia). unfold sent.
      rewrite integral_revenue, <- batch_scale by auto using top_price_nonneg. apply batch_eq; intros.
      rewrite Rmin_right by now apply price_bounds. apply Rmult_comm.
    - intro t. rewrite total_load by easy. fold l. indicators; rewrite ?Rmult_1_l, ?Rmult_0_l; lra.
  Qed.

  Lemma objective_by_load z k : (k <= K)%nat ->
    objective I z k = ∑ j ∈ [n], weight j * worth K k (capacity j) (load I z k j).
  Proof.
    intro L. rewrite objective_overall. apply sum_eq; intros j Rj.
    apply (one_level (worth K k (capacity j))); auto. now apply worth_0, V.
  Qed.

  Lemma value_by_load z : feasible I z -> value I z K = ∑ j ∈ [n], weight j * Rmin (capacity j) (load I z K j).
  Proof.
    intro Z. rewrite <- (objective_last I z : objective I z K = value I z K), objective_by_load by easy.
    apply sum_eq; intros j Rj.
    unfold worth. rewrite F_last, <- share_held; [cbn [stages matching]; ring | now apply V | now apply load_nonneg].
  Qed.

  Lemma offline_covered z earned : feasible I z -> (forall j, j ∈ [n] -> load I z K j <= capacity j) ->
    (forall x, lp_feasible I z x -> Gamma K * lp_value I x <= earned) ->
      Gamma K * (∑ j ∈ [n], weight j * load I z K j) <= earned.
  Proof.
    intros Z Fits Covers. destruct (value_is_revenue_holds I z V Z) as (x & X%Covers & E & _). rewrite <- X, E.
    cbn [stages matching]. rewrite value_by_load by easy. right. f_equal. apply sum_eq; intros.
    now rewrite Rmin_right by auto.
  Qed.

  Lemma value_le_load z : feasible I z -> value I z K <= ∑ j ∈ [n], weight j * load I z K j.
  Proof.
    intro Z. rewrite value_overall. apply sum_le; intros j Rj. rewrite <- (one_level (fun l => l)) by easy.
    apply integral_le; [easy |]. intro. rewrite held by auto. apply Rmin_r.
  Qed.
End Matching.

Lemma matching_guarantee_holds : matching_guarantee.
Proof.
  intros K n arrivals capacity count weight edge z theta z' I sent_to Run Z' Fits. pose proof Run as (V & Z & _).
  assert (Load : forall z j, j ∈ [n] -> sent_to z j = load I z K j) by (intros; symmetry; now apply load_added).
  erewrite (sum_eq n (fun j => _ * sent_to z' j)), (sum_eq n (fun j => _ * sent_to z j)) by (intros; now rewrite Load).
  apply offline_covered; auto; [intros; rewrite <- Load; auto |].
  intros x X. apply (Rle_trans _ _ _ (guarantee_holds I z theta z' x Run X)).
  now apply Rplus_le_compat_r, value_le_load.
Qed.
