(** No algorithm does better. Each batch sees the vertices that are left, and then the 1/K of them with the least
    expected load leave. Those that left hold too little, and the rest hold at most 1 each. *)

From Coq Require Import ArithRing Permutation.
From KStage Require Export Matching.

Definition over (V : list nat) (g : nat -> R) := fold_right (fun j s => g j + s) 0 V.

Lemma over_app a b g : over (a ++ b) g = over a g + over b g.
Proof. induction a; simpl; lra. Qed.

Lemma over_permuted a b g : Permutation a b -> over a g = over b g.
Proof. induction 1; simpl; lra. Qed.

Lemma over_le V g h : (forall j, In j V -> g j <= h j) -> over V g <= over V h.
Proof. induction V; simpl; intro L; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma over_ones V : over V (fun _ => 1) = length V.
Proof. induction V; [easy |]. cbn [length]. rewrite S_INR. simpl. lra. Qed.

Lemma over_tabulate n m g : over (tabulate n m) g = ∑ i ∈ [n], g (m i).
Proof. unfold tabulate. induction n; [easy |]. rewrite seq_S, map_app, over_app, sum_S, IHn. simpl. ring. Qed.

Lemma over_seq n g : over (seq 1 n) g = sum n g.
Proof. rewrite <- (map_id (seq 1 n)). apply over_tabulate. Qed.

Lemma over_gather n m g : over (flat_map m (seq 1 n)) g = ∑ k ∈ [n], over (m k) g.
Proof. induction n; [easy |]. rewrite seq_S, flat_map_app, over_app, sum_S, IHn. simpl. now rewrite app_nil_r. Qed.

Lemma one_is_light (g : nat -> R) c V :
  (exists j b, Permutation (j :: b) V /\ g j <= c) \/ length V * c <= over V g.
Proof.
  induction V as [| x V [(j & b & P & L) | L]]; [right; simpl; change (INR 0) with 0; lra | left |].
  - exists j, (x :: b). split; [now rewrite <- P, perm_swap | easy].
  - destruct (Rlt_le_dec c (g x)); [right | left; now exists x, V]. cbn [length]. rewrite S_INR. simpl. lra.
Qed.

(** Any number of vertices can leave without lowering the mean load of the rest below c. *)
Lemma light_vertices g c d : forall V, (d <= length V)%nat -> length V * c <= over V g ->
  exists a b, Permutation (a ++ b) V /\ length a = d /\ length b * c <= over b g.
Proof.
  induction d; intros V L Mean; [now exists [], V |]. destruct V as [| x V]; [easy |].
  assert (exists j W, Permutation (j :: W) (x :: V) /\ length W * c <= over W g) as (j & W & P & M).
  { destruct (one_is_light g c V) as [(j & b & P & Light) |]; [| now exists x, V].
    exists j, (x :: b). split; [now rewrite <- P, perm_swap |]. cbn [length over fold_right] in *.
    fold (over V g) (over b g) in *. rewrite <- (Permutation_length P), <- (over_permuted _ _ g P) in Mean.
    cbn [length] in Mean. rewrite S_INR in Mean. simpl in Mean. lra. }
  destruct (IHd W) as (a & b & Parted & <- & B); [apply Permutation_length in P; simpl in *; lia | easy |].
  exists (j :: a), b. split; [simpl; now rewrite Parted | easy].
Qed.

Lemma unweighted_well_formed K n arrivals edge : (1 <= K)%nat -> well_formed (unweighted K n arrivals edge).
Proof. repeat split; cbn; intros; auto using indicator_nonneg; try lra. intros k _ i _. lra. Qed.

Lemma perfect_optimum K n arrivals edge :
  has_perfect_matching K n arrivals edge -> optimum (unweighted K n arrivals edge) n.
Proof.
  intros (mate & Edge & P). set (I := unweighted K n arrivals edge). set (z k i c := indicator (c =? mate k i)%nat).
  assert (One : forall j, j ∈ [n] -> ∑ c ∈ [n], indicator (c =? j)%nat = 1).
  { intros j Rj. rewrite (sum_single n j); [now rewrite Nat.eqb_refl | easy | now intros c ->%Nat.eqb_neq]. }
  assert (Load : forall j, j ∈ [n] -> load I z K j = 1).
  { intros j Rj. rewrite <- (One j Rj), <- over_seq, <- (over_permuted _ _ _ P), over_gather. unfold I, unweighted.
    rewrite load_added by easy. apply sum_eq; intros k Rk. rewrite over_tabulate. apply sum_eq; intros i Ri. unfold z.
    rewrite Nat.eqb_sym. destruct (Nat.eqb_spec (mate k i) j) as [<- |]; [rewrite Edge by easy;
      apply Rmult_1_l | apply Rmult_0_r]. }
  assert (Value : forall x, lp_value I x = ∑ j ∈ [n], ∑ k ∈ [K], batch_sum I k (fun i c => x k i c j)).
  { intro x. do 2 (apply sum_eq; intros). apply batch_eq; intros. apply Rmult_1_l. }
  exists (z, fun k i c j => amount I k i c j * z k i c). unfold is_maximum. cbn [fst snd].
  split; [split; [| split] | split].
  - intros k Rk i Ri. split; [intros; apply indicator_nonneg |]. right. apply One.
    enough (In (mate k i) (seq 1 n)) as M%in_seq by lia. rewrite <- P. apply in_flat_map. exists k.
    cbn in Rk, Ri. split; [| apply in_map]; apply in_seq; lia.
  - intros k _ i _ c _ j _. split; [apply Rmult_le_pos; apply indicator_nonneg | apply Rle_refl].
  - intros j Rj. right. now apply Load.
  - rewrite Value, (sum_eq n _ (fun _ => 1)), sum_const by exact Load. ring.
  - intros [z' x] (_ & _ & Fits). rewrite Value.
    eapply Rle_trans; [apply (sum_le n _ (fun _ => 1) Fits) | rewrite sum_const; lra].
Qed.

(** An algorithm cannot see edges that are yet to come. *)
Lemma play_sees_past K n arrivals e e' A k : (forall s, s ∈ [k] -> e s = e' s) ->
  play A (unweighted K n arrivals e) k = play A (unweighted K n arrivals e') k.
Proof.
  intro E. unfold play. f_equal. induction k; [easy |]. cbn [history]. rewrite IHk by (intros; apply E; lia).
  unfold batch_of. cbn -[tabulate]. now rewrite E by lia.
Qed.

(** Expectations are linear and monotone. *)
Section Means.
  Context {Omega : Type} (integrable : (Omega -> R) -> Prop) (mean : (Omega -> R) -> R).
  Hypothesis Laws : is_expectation integrable mean.

  Definition has_mean X a := integrable X /\ mean X = a.

  Lemma mean_const a : has_mean (fun _ => a) a.
  Proof. apply Laws. Qed.

  Lemma mean_le X Y a b : has_mean X a -> has_mean Y b -> (forall w, X w <= Y w) -> a <= b.
  Proof. intros [IX <-] [IY <-]. now apply Laws. Qed.

  Lemma mean_linear c X Y Z a b : has_mean X a -> has_mean Y b -> (forall w, Z w = c * X w + Y w) ->
    has_mean Z (c * a + b).
  Proof. intros [IX <-] [IY <-] ->%FunctionalExtensionality.functional_extensionality. now apply Laws. Qed.

  Lemma mean_plus X Y a b : has_mean X a -> has_mean Y b -> has_mean (fun w => X w + Y w) (a + b).
  Proof. intros. rewrite <- (Rmult_1_l a). apply (mean_linear 1 X Y); auto. intro. ring. Qed.

  Lemma mean_scale c X a : has_mean X a -> has_mean (fun w => c * X w) (c * a).
  Proof. intros. rewrite <- (Rplus_0_r (c * a)). apply (mean_linear c X (fun _ => 0)); auto using mean_const. intro.
  ring. Qed.

  Lemma mean_sum n (X : nat -> Omega -> R) a :
    (forall i, i ∈ [n] -> has_mean (X i) (a i)) -> has_mean (fun w => ∑ i ∈ [n], X i w) (sum n a).
  Proof.
    induction n; intro M; [exact (mean_const 0) |].
    with_strategy transparent [sum] (cbn [sum]). apply mean_plus; [apply IHn; intros |]; apply M; lia.
  Qed.
End Means.

Section Game.
  Variables (K : nat) (Omega : Type) (integrable : (Omega -> R) -> Prop) (mean : (Omega -> R) -> R) (A : Omega ->
    algorithm).
  Hypotheses (L : (1 <= K)%nat) (Laws : is_expectation integrable mean) (Random : randomized_algorithm K integrable A).
  Let n := (K ^ (K - 1))%nat.

  (** The vertices that are left after k batches, the size of batch k, and the arrivals of the first k batches. *)
  Definition left_after k := ((K - 1) ^ k * K ^ (K - 1 - k))%nat.
  Definition size k := if (k <? K)%nat then ((K - 1) ^ (k - 1) * K ^ (K - 1 - k))%nat else left_after (K - 1).
  Fixpoint arrived k := match k with O => O | S s => (arrived s + size k)%nat end.

  Lemma sizes k : (S k < K)%nat -> (left_after k = K * size (S k) /\ left_after k = size (S k) + left_after (S k))%nat.
  Proof.
    intro Rg. unfold size, left_after. destruct (Nat.ltb_spec (S k) K); [| lia].
    replace (K - 1 - k)%nat with (S (K - 1 - S k)) by lia. replace (S k - 1)%nat with k by lia. cbn [Nat.pow].
    generalize ((K - 1) ^ k)%nat (K ^ (K - 1 - S k))%nat. intros a b. split; [ring |].
    replace K with (1 + (K - 1))%nat at 1 by lia. ring.
  Qed.

  Lemma arrived_and_left k : (k < K)%nat -> (arrived k + left_after k = n)%nat.
  Proof.
    induction k; intro Rg; [unfold left_after; simpl; rewrite Nat.sub_0_r; lia |].
    destruct (sizes k Rg) as [_ E]. cbn [arrived]. lia.
  Qed.

  Lemma all_arrive : arrived K = n.
  Proof.
    rewrite <- (arrived_and_left (K - 1)) by lia. replace K with (S (K - 1)) at 1 by lia. cbn [arrived]. unfold size.
    destruct (Nat.ltb_spec (S (K - 1)) K); lia.
  Qed.

  Lemma arrived_rises a b : (a <= b)%nat -> (arrived a <= arrived b)%nat.
  Proof. induction 1; simpl; lia. Qed.

  Lemma left_share k : (k < K)%nat -> left_after k = (1 - 1 / K) ^ k * n :> R.
  Proof.
    induction k; intro Rg; [rewrite <- (arrived_and_left 0 Rg); simpl; ring |]. destruct (sizes k Rg) as [E E'].
    cbn [pow]. rewrite Rmult_assoc, <- IHk by lia. pose proof (INR_ge_1 K L).
    replace (INR (left_after (S k))) with (left_after k - size (S k)) by (rewrite E', plus_INR; ring).
    rewrite E, mult_INR. field. lra.
  Qed.

  (** [gone] lists the vertices in the order in which they leave. *)
  Definition sees gone k (_ : nat) j := if in_dec Nat.eq_dec j (firstn (arrived (k - 1)) gone) then false else true.
  Let I gone := unweighted K n size (sees gone).
  Let mean_play gone : shares := fun k i j => mean (fun w => play (A w) (I gone) k i j).
  Let expected gone := load (I gone) (mean_play gone).

  Lemma mean_feasible gone : feasible (I gone) (mean_play gone).
  Proof.
    intros k Rk i Ri. assert (Each : forall j, j ∈ [n] -> has_mean integrable mean _ (mean_play gone k i j))
      by (intros; split; [now apply (proj2 Random n size (sees gone)) | easy]).
    pose proof (fun w => proj1 Random w n size (sees gone) k Rk i Ri) as Z. split.
    - intros j Rj. apply (mean_le _ _ Laws _ _ _ _ (mean_const _ _ Laws 0) (Each j Rj)). intro. now apply Z.
    - apply (mean_le _ _ Laws _ _ _ _ (mean_sum _ _ Laws n _ _ Each) (mean_const _ _ Laws 1)). apply Z.
  Qed.

  Lemma expected_total gone k : (k <= K)%nat -> sum n (expected gone k) <= arrived k.
  Proof.
    intro Rg. unfold expected. pose proof (mean_feasible gone) as Z.
    revert Z. generalize (mean_play gone). intros z Z.
    erewrite sum_eq by (intros; now apply load_added). rewrite sum_swap.
    induction k; [now right |]. cbn [arrived]. rewrite sum_S, plus_INR. apply Rplus_le_compat; [apply IHk; lia |].
    unfold added. rewrite sum_swap, (sum_le _ _ (fun _ => 1)), sum_const; [lra |]. intros i Ri.
    destruct (Z (S k) ltac:(cbn; lia) i Ri) as [P B]. eapply Rle_trans; [| exact B]. apply sum_le; intros j Rj%P.
    destruct (sees _ _ _ _); simpl; lra.
  Qed.

  Lemma gone_get_nothing gone k j : length gone = arrived k -> In j gone -> j ∈ [n] ->
    expected gone (S k) j = expected gone k j.
  Proof.
    intros E G Rj. unfold expected, I, unweighted.
    rewrite !load_added, sum_S by easy. unfold added at 2.
    rewrite (sum_zero (size _)); [ring |]. intros. unfold sees. replace (S k - 1)%nat with k by lia.
    rewrite <- E, firstn_all.
    destruct (in_dec _ _ _); [apply Rmult_0_l | easy].
  Qed.

  Lemma expected_sees_past gone more k j : length gone = arrived k ->
    expected (gone ++ more) (S k) j = expected gone (S k) j.
  Proof.
    intro E. enough (Same : forall s, s ∈ [S k] -> sees (gone ++ more) s = sees gone s).
    { apply sum_eq; intros s Rs. unfold batch_sum. cbn -[size]. rewrite Same by easy. do 2 (apply sum_eq; intros).
      unfold mean_play. do 2 f_equal. apply FunctionalExtensionality.functional_extensionality; intro w.
      unfold I. now rewrite (play_sees_past K n size _ (sees gone)) by (intros; apply Same; lia). }
    intros s Rs. unfold sees.
    pose proof (arrived_rises (s - 1) k ltac:(lia)). rewrite firstn_app.
    replace (arrived (s - 1) - length gone)%nat with O by lia. now rewrite app_nil_r.
  Qed.

  Lemma adversary k : (k < K)%nat -> exists gone rest, Permutation (gone ++ rest) (seq 1 n) /\
    length gone = arrived k /\
    over gone (expected gone (S k)) <= n - left_after k * (1 + k / K).
  Proof.
    pose proof (INR_ge_1 K L) as K1. induction k; intro Rg.
    { exists [], (seq 1 n). do 2 (split; [easy |]). rewrite left_share by easy. simpl. change (INR 0) with 0.
      unfold Rdiv. lra. }
    destruct IHk as (gone & rest & P & E & Held); [lia |]. destruct (sizes k Rg) as [Share Split].
    pose proof (arrived_and_left k ltac:(lia)) as N. pose proof (Permutation_length P) as Rest.
    rewrite app_length, seq_length in Rest. set (g := expected gone (S k)) in *.
    assert (0 < size (S k)) as Some.
    { apply Rlt_le_trans with 1, INR_ge_1; [lra |]. enough (left_after k <> O) by lia.
      apply Nat.neq_mul_0. split; apply Nat.pow_nonzero; lia. }
    assert (Left : left_after k = K * size (S k) :> R) by now rewrite Share, mult_INR.
    assert (Next : left_after (S k) = (K - 1) * size (S k) :> R) by (rewrite Split, plus_INR in Left; lra).
    destruct (light_vertices g (over rest g / left_after k) (size (S k)) rest) as (a & b & Parted & Ea & Heavy);
      [lia | |].
    { replace (length rest) with (left_after k) by lia. right. rewrite Left. field. lra. }
    pose proof (Permutation_length Parted) as Eb. rewrite app_length in Eb.
    replace (length b) with (left_after (S k)) in Heavy by lia.
    assert (P' : Permutation ((gone ++ a) ++ b) (seq 1 n)) by now rewrite <- app_assoc, Parted.
    assert (E' : length (gone ++ a) = arrived (S k)) by (rewrite app_length; simpl; lia).
    exists (gone ++ a), b. do 2 (split; [easy |]). rewrite (over_le _ _ g).
    2: { intros j G. rewrite gone_get_nothing, expected_sees_past; auto; [now right |].
         enough (In j (seq 1 n)) as M%in_seq by lia. rewrite <- P'. apply in_or_app. now left. }
    pose proof (expected_total gone (S k) ltac:(lia)) as Total. fold g in Total.
    rewrite <- over_seq, <- (over_permuted _ _ g P), over_app in Total.
    assert (All : n = arrived (S k) + left_after (S k) :> R) by now rewrite <- plus_INR, arrived_and_left.
    pose proof (over_permuted _ _ g Parted) as Parts. rewrite over_app in *.
    replace (left_after (S k) * (over rest g / left_after k)) with ((1 - / K) * over rest g) in Heavy
      by (rewrite Next, Left; field; lra).
    assert (Step : left_after (S k) = (1 - / K) * left_after k :> R) by (rewrite Next, Left; field; lra).
    pose proof (share_bounds 1 K ltac:(lra) ltac:(lra)) as B. rewrite S_INR. unfold Rdiv in *.
    apply (scale_le (1 - / K)) in Held; [| lra].
    assert (Total' : over gone g + over rest g <= n - left_after (S k)) by lra.
    apply (scale_le (/ K)) in Total'; [| lra].
    rewrite Step in Total' |- *. clear - Held Total' Heavy Parts. lra.
  Qed.

  Lemma order_is_matching gone rest : Permutation (gone ++ rest) (seq 1 n) -> has_perfect_matching K n size (sees gone).
  Proof.
    intro P. pose proof (Permutation_length P) as E. rewrite seq_length in E.
    assert (D : NoDup (gone ++ rest)) by (rewrite P; apply seq_NoDup).
    exists (fun k i => nth (arrived (k - 1) + i - 1) (gone ++ rest) O). split.
    - intros k i Rk Ri. unfold sees. destruct (in_dec _ _ _) as [M |]; [exfalso | easy].
      apply (In_nth _ _ O) in M as (q & Parted & Same). pose proof (firstn_le_length (arrived (k - 1)) gone).
      rewrite <- (app_nth1 _ (skipn (arrived (k - 1)) gone ++ rest)), app_assoc, firstn_skipn in Same by easy.
      pose proof (arrived_rises (S (k - 1)) K ltac:(lia)) as B. rewrite all_arrive in B. cbn [arrived] in B.
      replace (S (k - 1)) with k in B by lia. apply NoDup_nth in Same; [lia | easy | lia | lia].
    - rewrite <- P. revert E. generalize (gone ++ rest). intros order E.
      assert (Each : forall k,
        flat_map (fun k => tabulate (size k) (fun i => nth (arrived (k - 1) + i - 1) order O)) (seq 1 k) =
        map (fun q => nth q order O) (seq 0 (arrived k))).
      { induction k; [easy |]. cbn [arrived]. rewrite seq_S, flat_map_app, seq_app, map_app, IHk. f_equal.
        cbn -[size]. rewrite app_nil_r, Nat.sub_0_r. unfold tabulate. induction (size (S k)) as [| u IH]; [easy |].
        rewrite !seq_S, !map_app, IH. cbn [map]. do 3 f_equal. lia. }
      rewrite Each, all_arrive, <- E. clear. induction order; [easy |]. simpl. rewrite <- seq_shift, map_map.
      now constructor.
  Qed.

  Lemma held_to_Gamma : exists edge, has_perfect_matching K n size edge /\
    mean (fun w => earns (A w) (unweighted K n size edge)) <= Gamma K * n.
  Proof.
    destruct (adversary (K - 1)) as (gone & rest & P & E & Held); [lia |]. replace (S (K - 1)) with K in Held by lia.
    exists (sees gone). split; [now apply (order_is_matching gone rest) |]. fold (I gone).
    assert (Loads : forall V, incl V (seq 1 n) -> has_mean integrable mean
      (fun w => over V (load (I gone) (play (A w) (I gone)) K)) (over V (expected gone K))).
    { induction V as [| j V IH]; [intro; exact (mean_const _ _ Laws 0) | intros [Rj%in_seq Within%IH]%incl_cons_inv].
      apply mean_plus; [easy | | easy]. do 3 (apply mean_sum; [easy |]; intros). apply mean_scale; [easy |].
      split; [now apply (proj2 Random n size (sees gone)) | easy]. }
    assert (Rest : mean (fun w => earns (A w) (I gone)) <= over gone (expected gone K) + length rest).
    { eapply (mean_le _ _ Laws); [exact (conj (proj1 (proj2 Random n size (sees gone))) eq_refl) | |].
      - apply mean_plus, mean_const; [easy | | easy]. apply Loads. intros j J. rewrite <- P. apply in_or_app. now left.
      - intro w. cbv beta. unfold earns, I, unweighted at 1. cbn [stages unweighted matching].
        rewrite value_by_load by (now apply unweighted_well_formed) || apply (proj1 Random).
        rewrite <- over_seq, <- (over_permuted _ _ _ P), over_app, <- over_ones.
        apply Rplus_le_compat; apply over_le; intros; rewrite Rmult_1_l; [apply Rmin_r | apply Rmin_l]. }
    apply Permutation_length in P. rewrite app_length, seq_length in P. pose proof (arrived_and_left (K - 1)).
    replace (length rest) with (left_after (K - 1)) in Rest by lia.
    enough (Gamma K * n = n - left_after (K - 1) * ((K - 1)%nat / K)) by lra.
    unfold Gamma. replace K with (S (K - 1)) at 2 by lia. rewrite left_share by lia. cbn [pow].
    pose proof (INR_ge_1 K L).
    rewrite minus_INR by easy. change (INR 1) with 1.
    field. lra.
  Qed.

  Lemma no_batch_is_empty k : k ∈ [K] -> (1 <= size k)%nat.
  Proof.
    intro Rk. enough (size k <> O) by lia. unfold size, left_after. destruct (Nat.eq_dec K 1) as [-> |].
    - now replace k with 1%nat by lia.
    - destruct (k <? K)%nat; apply Nat.neq_mul_0; split; apply Nat.pow_nonzero; lia.
  Qed.

  Lemma randomized_is_held : held_to_ratio K (fun I => mean (fun w => earns (A w) I)).
  Proof.
    destruct held_to_Gamma as (edge & Perfect & Held). exists size, edge. cbv zeta.
    auto using perfect_optimum, no_batch_is_empty.
  Qed.
End Game.

Lemma theorem_3_holds : theorem_3.
Proof.
  intros K L. split; [| intros; now apply (randomized_is_held K Omega integrable)]. intros A Feasible.
  apply (randomized_is_held K unit (fun _ => True) (fun X => X tt) (fun _ => A) L); repeat (split; auto).
Qed.

Lemma mixtures_are_expectations_holds : mixtures_are_expectations.
Proof.
  intros m p P One. split.
  - intro a. split; [easy |]. erewrite sum_eq by (intros; apply Rmult_comm). rewrite sum_scale.
    change (a * (∑ r ∈ [m], p r) = a). rewrite One. ring.
  - intros X Y _ _. split; [intro; apply sum_le; auto using scale_le |]. intro a. split; [easy |].
    rewrite <- sum_scale, <- sum_plus. apply sum_eq; intros. ring.
Qed.
