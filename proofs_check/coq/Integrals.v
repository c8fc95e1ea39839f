(** The integral of step functions: linear, monotone, and cut off exactly at any price of the instance. *)

From KStage Require Export Sums.

Fixpoint ascending (lo : R) (l : list R) : Prop := match l with [] => True | hi :: r => lo <= hi /\ ascending hi r end.
Fixpoint member (p : R) (l : list R) : Prop := match l with [] => False | q :: r => p = q \/ member p r end.

Lemma ascending_member p l : forall lo, ascending lo l -> member p l -> lo <= p.
Proof. induction l; simpl; [tauto |]. intros lo [L A] [E | M]; [| specialize (IHl _ A M)]; lra. Qed.

Lemma insert_ascending p l : forall lo, lo <= p -> ascending lo l -> ascending lo (insert p l).
Proof.
  induction l as [| q r IH]; simpl; [tauto |]. intros lo L [B A].
  destruct (Rlt_dec p q); [| destruct (Rlt_dec q p)]; simpl; repeat split; auto; try apply IH; auto; lra.
Qed.

Lemma insert_member p q l : p = q \/ member p l -> member p (insert q l).
Proof.
  induction l as [| a r IH]; simpl; [intros [-> | []]; now left |].
  destruct (Rlt_dec q a); [| destruct (Rlt_dec a q)]; simpl; intros [-> | M]; try tauto. left. lra.
Qed.

Lemma member_le_top p l : member p l -> p <= fold_right Rmax 0 l.
Proof. induction l; simpl; [tauto |]. intros [E | M%IHl]; minmax; lra. Qed.

Lemma in_gather p n g : In p (gather n g) <-> exists i, i ∈ [n] /\ In p (g i).
Proof.
  unfold gather. rewrite in_flat_map.
  split; intros (i & Rg & M); exists i; rewrite in_seq in *; split; auto; lia.
Qed.

Lemma area_cons lo hi r p g : area lo (hi :: r) p g = (Rmin hi p - Rmin lo p) * g hi + area hi r p g.
Proof. reflexivity. Qed.

Lemma area_nil lo p g : area lo [] p g = (p - Rmin lo p) * g (lo + 1).
Proof. reflexivity. Qed.

Ltac by_intervals l IH := induction l as [| hi r IH]; intro lo; [rewrite !area_nil | rewrite !area_cons].

Lemma area_eq l p g h : (forall t, g t = h t) -> forall lo, area lo l p g = area lo l p h.
Proof. intro E. by_intervals l IH; [| rewrite IH]; now rewrite E. Qed.

Lemma area_linear l p a g h : forall lo, area lo l p (fun t => a * g t + h t) = a * area lo l p g + area lo l p h.
Proof. by_intervals l IH; [| rewrite IH]; ring. Qed.

Lemma area_const l p a : forall lo, area lo l p (fun _ => a) = (p - Rmin lo p) * a.
Proof. by_intervals l IH; [| rewrite IH]; ring. Qed.

Lemma area_le l p q g h : p <= q -> (forall t, g t <= h t) -> p = q \/ (forall t, 0 <= h t) ->
  forall lo, ascending lo l -> area lo l p g <= area lo l q h.
Proof.
  intros P L C.
  assert (W : forall a b t, 0 <= a -> a <= b -> (p = q -> a = b) -> a * g t <= b * h t).
  { intros a b t A B E. specialize (L t). destruct C as [C%E | C]; [| specialize (C t)]; nra. }
  by_intervals l IH; [intros _ | intros [B A]; apply Rplus_le_compat; auto]; apply W; minmax; lra.
Qed.

Lemma area_cut l p q g : forall lo, ascending lo l -> p <= lo \/ member p l ->
  area lo l q (fun t => indicator (at_most t p) * g t) = area lo l (Rmin q p) g.
Proof.
  by_intervals l IH.
  - intros _ [P | []]. destruct (indicator_le (lo + 1) p) as [[T _] | [_ ->]]; [lra |].
    replace (Rmin q p - Rmin lo (Rmin q p)) with 0
      by (generalize (Rmin_r q p); generalize (Rmin q p); intro; minmax; lra).
    ring.
  - intros [B A] M. simpl in M. rewrite IH by (intuition lra). f_equal.
    assert (Side : p <= lo \/ hi <= p) by (destruct M as [| [| M%(ascending_member _ _ _ A)]]; lra).
    rewrite <- Rmult_assoc. f_equal. clear IH M.
    generalize (min_cases q p); generalize (Rmin q p); intro m.
    destruct (indicator_le hi p) as [[T ->] | [T ->]]; minmax; lra.
Qed.

Section Integral.
  Variable I : instance.
  Hypothesis V : valid I.

  Lemma levels_ascending : ascending 0 (levels I).
  Proof.
    unfold levels. set (prices := gather _ _). assert (P : forall p, In p prices -> 0 <= p).
    { intros p (k & Rk & (i & Ri & (c & Rc & (j & Rj & [<- | []])%in_gather)%in_gather)%in_gather)%in_gather.
      now apply V. }
    induction prices; simpl in *; auto using insert_ascending.
  Qed.

  Lemma price_is_level : each_offer I (fun k i c j => member (price I k i c j) (levels I)).
  Proof.
    intros k Rk i Ri c Rc j Rj. unfold levels. set (prices := gather _ _).
    assert (P : In (price I k i c j) prices) by (do 4 (apply in_gather; eexists; split; [eassumption |]); now left).
    induction prices; simpl in *; [assumption |]. apply insert_member. intuition.
  Qed.

  Lemma price_bounds : each_offer I (fun k i c j => 0 <= price I k i c j <= top_price I).
  Proof. intros k Rk i Ri c Rc j Rj. split; [now apply V | now apply member_le_top, price_is_level]. Qed.

  Lemma integral_eq p g h : (forall t, g t = h t) -> integral I p g = integral I p h.
  Proof. intro. now apply area_eq. Qed.

  Lemma integral_le p g h : (forall t, g t <= h t) -> integral I p g <= integral I p h.
  Proof. intro. apply area_le; auto using levels_ascending, Rle_refl. Qed.

  Lemma integral_longer p q g : p <= q -> (forall t, 0 <= g t) -> integral I p g <= integral I q g.
  Proof. intros. apply area_le; auto using levels_ascending, Rle_refl. Qed.

  Lemma integral_zero p : integral I p (fun _ => 0) = 0.
  Proof. unfold integral. rewrite area_const. ring. Qed.

  Lemma integral_const p a : 0 <= p -> integral I p (fun _ => a) = a * p.
  Proof. intro. unfold integral. rewrite area_const, Rmin_left by assumption. ring. Qed.

  Lemma integral_nonneg p g : (forall t, 0 <= g t) -> 0 <= integral I p g.
  Proof. intro L. rewrite <- (integral_le _ _ _ L), integral_zero. lra. Qed.

  Lemma integral_scale p a g : integral I p (fun t => a * g t) = a * integral I p g.
  Proof.
    rewrite (integral_eq _ _ (fun t => a * g t + 0)) by (intro; ring).
    unfold integral. rewrite area_linear, area_const. ring.
  Qed.

  Lemma integral_plus p g h : integral I p (fun t => g t + h t) = integral I p g + integral I p h.
  Proof.
    rewrite (integral_eq _ _ (fun t => 1 * g t + h t)) by (intro; ring). unfold integral. rewrite area_linear. ring.
  Qed.

  Lemma integral_minus p g h : integral I p (fun t => g t - h t) = integral I p g - integral I p h.
  Proof.
    rewrite (integral_eq _ _ (fun t => -1 * h t + g t)) by (intro; ring). unfold integral. rewrite area_linear. ring.
  Qed.

  Lemma integral_sum p n (g : nat -> R -> R) :
    integral I p (fun t => ∑ i ∈ [n], g i t) = ∑ i ∈ [n], integral I p (g i).
  Proof.
    induction n; [apply integral_zero |]. rewrite sum_S, <- IHn, <- integral_plus.
    apply integral_eq; intro. apply sum_S.
  Qed.

  (** A mass at a price counts at every level up to that price. *)
  Lemma integral_masses k j q (mass : nat -> nat -> R) g : k ∈ [stages I] -> j ∈ [offline I] ->
    integral I q (fun t => g t * batch_sum I k (fun i c => mass i c * indicator (at_most t (price I k i c j)))) =
    batch_sum I k (fun i c => mass i c * integral I (Rmin q (price I k i c j)) g).
  Proof.
    intros Rk Rj. erewrite integral_eq by (intro; symmetry; apply batch_scale).
    unfold batch_sum. do 2 (rewrite integral_sum; apply sum_eq; intros).
    unfold integral at 2. rewrite <- area_cut; [| apply levels_ascending | right; now apply price_is_level].
    fold (integral I). rewrite <- integral_scale. apply integral_eq; intro. ring.
  Qed.

  Lemma integral_revenue k j q (mass : nat -> nat -> R) : k ∈ [stages I] -> j ∈ [offline I] -> 0 <= q ->
    integral I q (fun t => batch_sum I k (fun i c => mass i c * indicator (at_most t (price I k i c j)))) =
    batch_sum I k (fun i c => mass i c * Rmin q (price I k i c j)).
  Proof.
    intros Rk Rj P. erewrite integral_eq by (intro; symmetry; apply Rmult_1_l).
    rewrite integral_masses by assumption. apply batch_eq; intros.
    rewrite integral_const; [ring |]. apply Rmin_glb; [assumption | now apply V].
  Qed.

  Lemma top_price_nonneg : 0 <= top_price I.
  Proof. unfold top_price. induction (levels I); simpl; minmax; lra. Qed.
End Integral.
