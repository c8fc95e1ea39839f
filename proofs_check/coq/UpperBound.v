(** The factor-revealing LP: ξ_k = 1/K reaches Γ(K)·KN, and the paper's dual allows no more. *)

From KStage Require Import Polynomials.

Lemma geometric r n : (1 - r) * (∑ k ∈ [n], r ^ (k - 1)) = 1 - r ^ n.
Proof. induction n; [rewrite sum_O | rewrite sum_S; simpl; rewrite Nat.sub_0_r]; simpl; lra. Qed.

Section Sizes.
  Variable K : nat.
  Hypothesis some_stage : (1 <= K)%nat.
  Let K_ge_1 := INR_ge_1 K some_stage.

  Lemma size_N_pos : 0 < size_N K.
  Proof. apply pow_lt. lra. Qed.

  Lemma size_V_decreases k : k ∈ [K] -> 0 <= size_V K K <= size_V K k.
  Proof.
    intro Rg. assert (B : 0 <= 1 - 1 / K <= 1) by (pose proof (share_bounds 1 K); lra).
    pose proof (power_antitone _ (k - 1) (K - 1) B ltac:(lia)). pose proof (pow_le _ (K - 1) (proj1 B)).
    pose proof size_N_pos. assert (0 <= K * size_N K) by nra. unfold size_V. split; nra.
  Qed.

  Lemma size_V_pos k : k ∈ [K - 1] -> 0 < size_V K k.
  Proof.
    intro Rg. assert (1 < K) by (apply (lt_INR 1); lia).
    assert (1 / K < 1) by (apply div_lt; lra).
    repeat apply Rmult_lt_0_compat; [lra | apply pow_lt; lra | apply size_N_pos].
  Qed.

  Lemma even_value : ∑ k ∈ [K], size_V K k * (1 / K) = Gamma K * K * size_N K.
  Proof.
    rewrite (sum_eq _ _ (fun k => size_N K * (1 - 1 / K) ^ (k - 1))) by (intros; unfold size_V; field; lra).
    unfold Gamma. rewrite sum_scale, <- geometric. field. lra.
  Qed.

  Lemma dual_bound xi : sum K xi <= 1 -> (forall k, k ∈ [K] -> size_V K k * xi k <= size_U K k) ->
    ∑ k ∈ [K], size_V K k * xi k <= ∑ k ∈ [K], size_V K k * (1 / K).
  Proof.
    intros Total Batch.
    rewrite (sum_le _ _ (fun k => size_V K k * (1 / K) + size_V K K * (xi k - 1 / K))).
    - rewrite sum_plus, sum_scale, sum_minus, sum_const. replace (K * (1 / K)) with 1 by (field; lra).
      pose proof (size_V_decreases K ltac:(lia)). nra.
    - intros k Rg. specialize (Batch k Rg). unfold size_U in Batch. destruct (Nat.ltb_spec k K).
      + pose proof (size_V_pos k ltac:(lia)). pose proof (size_V_decreases k Rg).
        unfold Rdiv in *. assert (xi k <= / K) by nra. nra.
      + replace k with K by lia. lra.
  Qed.
End Sizes.

Lemma factor_revealing_lp_holds : factor_revealing_lp.
Proof.
  intros K L. pose proof (INR_ge_1 K L). pose proof (share_bounds 1 K ltac:(lra) ltac:(lra)).
  split; [split | split].
  - rewrite sum_const. right. field. lra.
  - intros k Rg. pose proof (size_V_decreases K L k Rg). unfold size_U, Rdiv in *. destruct (k <? K)%nat; nra.
  - now apply even_value.
  - intros xi [Total Batch]. rewrite <- even_value by assumption. apply dual_bound; auto. now apply Batch.
Qed.
